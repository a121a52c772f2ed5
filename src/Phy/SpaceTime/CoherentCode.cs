namespace Uwb.Sdr.Phy;

/// <summary>A code whose blocks stand alone and are decoded through a known channel.</summary>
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
        for (int block = 0; block < payload.Layout.Blocks; block++)
        {
            bool changed = payload.Channel.Prepare(payload, block);
            ReadOnlySpan<int> channelRows = RowGrid.Range(payload.Layout.Band(block) * Antennas, Antennas);
            DecodeBlock(payload, block, new BlockChannel(payload.Channel.Response, channelRows, changed));
            payload.Channel.Learn(payload, block, this);
        }
    }

    /// <summary>Writes a block to some rows of a grid. In the receiver it encodes the decisions.</summary>
    public abstract void EncodeBlock(Payload payload, int block, RowGrid tones, ReadOnlySpan<int> rows);

    protected abstract void DecodeBlock(ReceivedPayload payload, int block, BlockChannel channel);
}

/// <summary>The channel of one block.</summary>
internal readonly ref struct BlockChannel(RowGrid response, ReadOnlySpan<int> rows, bool changed)
{
    /// <summary>Indexed by one of <see cref="Rows"/> and the receive antenna.</summary>
    public RowGrid Response { get; } = response;

    /// <summary>The row of each transmit antenna.</summary>
    public ReadOnlySpan<int> Rows { get; } = rows;

    /// <summary>False if the channel is as it was for the last block in this band.</summary>
    public bool Changed { get; } = changed;
}
