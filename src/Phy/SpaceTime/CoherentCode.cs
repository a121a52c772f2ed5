using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>
/// A code whose blocks stand alone and are decoded through a known channel. On each tone Y = S·H + noise, and a decoder
/// turns Y and H into scaled LLRs under the metric ‖Y − S·H‖²: the qostfc paper, eqs. (12) and (15).
/// </summary>
internal abstract class CoherentCode(Modulation modulation, int antennas, int slotsPerBlock, int pointsPerBlock)
    : SpaceTimeCode(modulation, antennas, slotsPerBlock, pointsPerBlock)
{
    public sealed override bool IsCoherent => true;

    public sealed override void Encode(Payload payload)
    {
        for (int block = 0; block < payload.Layout.Blocks; block++)
            EncodeBlock(payload, block, payload.Tones, payload.Layout.SlotsOf(block));
    }

    public sealed override void Decode(ReceivedPayload payload)
    {
        payload.Nodes.Reset();
        for (int block = 0; block < payload.Layout.Blocks; block++)
        {
            if (IsCostly && payload.Options.IsOverdue)
            {
                payload.Bits.Clear();
                return;
            }

            bool changed = payload.Channel.Prepare(payload, block);
            ReadOnlySpan<int> channelRows = RowGrid.Range(payload.Layout.Band(block) * Antennas, Antennas);
            if (payload.Noise is { } noise)
                DecodeWhitened(payload, block, noise, channelRows);
            else
                DecodeBlock(payload, block, new BlockChannel(payload.Channel.Response, channelRows, changed));
            payload.Channel.Learn(payload, block, this);
        }
    }

    public sealed override void FindResiduals(ReceivedPayload payload, RowGrid residuals)
    {
        for (int block = 0; block < payload.Layout.Blocks; block++)
        {
            payload.Channel.Prepare(payload, block);
            FindResiduals(payload, block, payload.Workspace<Buffers>().Sent, residuals, payload.Layout.SlotsOf(block));
            payload.Channel.Learn(payload, block, this);
        }
    }

    /// <summary>
    /// Y − X·H for one block, into some rows of <paramref name="residuals"/>. It leaves X, the block as decided, in
    /// <paramref name="sent"/>.
    /// </summary>
    public void FindResiduals(ReceivedPayload payload, int block, RowGrid sent, RowGrid residuals, ReadOnlySpan<int> rows)
    {
        ReadOnlySpan<int> slots = payload.Layout.SlotsOf(block);
        int firstRow = payload.Layout.Band(block) * Antennas;
        sent.Reshape(SlotsPerBlock, Antennas);
        EncodeBlock(payload, block, sent, RowGrid.Range(0, SlotsPerBlock));
        for (int row = 0; row < SlotsPerBlock; row++)
        {
            for (int receive = 0; receive < payload.Antennas; receive++)
            {
                ComplexRow residual = residuals[rows[row], receive];
                payload.Tones[slots[row], receive].CopyTo(residual, RowGrid.RowLength);
                for (int transmit = 0; transmit < Antennas; transmit++)
                {
                    ComplexRow points = sent[row, transmit];
                    ComplexRow response = payload.Channel.Response[firstRow + transmit, receive];
                    for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                        residual[i] -= points[i] * response[i];
                }
            }
        }
    }

    /// <summary>Writes a block to some rows of a grid. In the receiver it encodes the decisions.</summary>
    public abstract void EncodeBlock(Payload payload, int block, RowGrid tones, ReadOnlySpan<int> rows);

    protected abstract void DecodeBlock(ReceivedPayload payload, int block, BlockChannel channel);

    // With the tones and the channel whitened alike, a decoder for white noise is exact. The tones are put back afterwards.
    private void DecodeWhitened(ReceivedPayload payload, int block, NoiseMap noise, ReadOnlySpan<int> channelRows)
    {
        Buffers buffers = payload.Workspace<Buffers>();
        ReadOnlySpan<int> slots = payload.Layout.SlotsOf(block);
        buffers.Received.Reshape(SlotsPerBlock, payload.Antennas);
        buffers.Response.Reshape(Numerology.Bands * Antennas, payload.Antennas);
        noise.Select(slots);
        foreach (int row in channelRows)
            noise.Whiten(payload.Channel.Response, row, buffers.Response, row);
        for (int row = 0; row < SlotsPerBlock; row++)
        {
            payload.Tones.CopyRow(slots[row], buffers.Received, row);
            noise.Whiten(payload.Tones, slots[row], payload.Tones, slots[row]);
        }

        DecodeBlock(payload, block, new BlockChannel(buffers.Response, channelRows, changed: true));
        for (int row = 0; row < SlotsPerBlock; row++)
            buffers.Received.CopyRow(row, payload.Tones, slots[row]);
    }

    private sealed class Buffers
    {
        public RowGrid Sent { get; } = new();

        public RowGrid Received { get; } = new();

        public RowGrid Response { get; } = new();
    }
}
