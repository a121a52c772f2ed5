using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Framing;

/// <summary>A header and payload to the tones of every slot on every antenna.</summary>
internal sealed class FrameEncoder(Waveform waveform)
{
    // [antennas − 1, antenna]: each antenna's cyclic delay and share of the power.
    private static readonly RowGrid Delays = BuildDelays();

    private readonly HeaderCoder _header = new();
    private readonly PayloadCoder _coder = new();
    private readonly RowGrid _common = new();

    public Payload Payload { get; } = new();

    /// <summary>Encodes the slots after the preamble.</summary>
    /// <exception cref="ArgumentException">The payload is too long, or is not as long as the header says.</exception>
    public void Encode(in FrameHeader header, ReadOnlySpan<byte> payload)
    {
        EncodePayload(header, payload);
        Span<byte> fields = stackalloc byte[FrameHeader.Bytes];
        header.Write(fields);
        _header.Encode(fields);
        for (int slot = FrameLayout.PreambleSlots; slot < FrameLayout.HeaderEnd; slot++)
        {
            _header.WriteSymbol(slot, _common[0]);
            SendFromAll(_common[0], Payload.Tones, slot, 0);
            SendFromAll(KnownSymbols.Row(slot), Payload.Tones, slot, ToneMap.FirstGuardLane);
        }
    }

    /// <summary>Adds the preamble to the frame last encoded.</summary>
    public void EncodePreamble()
    {
        for (int slot = 0; slot < FrameLayout.PreambleSlots; slot++)
            SendFromAll(Preamble.Row(slot), Payload.Tones, slot, 0);
    }

    /// <summary>Encodes only the slots after the header.</summary>
    public void EncodePayload(in FrameHeader header, ReadOnlySpan<byte> payload)
    {
        if (payload.Length != header.Length)
            throw new ArgumentException($"The header gives a length of {header.Length} bytes, but the payload has {payload.Length}.");
        FrameLayout layout = header.CheckedLayout(waveform, Payload.Layout);
        Payload.Prepare(header.Mode.Code, layout, header.Mode.TransmitAntennas);
        _coder.Encode(header, header.WithSummary(payload), Payload.Bits);
        WriteTones(Payload);
    }

    /// <summary>Fills the slots after the header from a payload's bits: the training, the blocks, and the pilots and guards.</summary>
    public static void WriteTones(Payload payload)
    {
        Training.Write(payload.Layout, payload.Tones);
        payload.Code.Encode(payload);
        for (int slot = FrameLayout.HeaderEnd; slot < payload.Layout.Slots; slot++)
            SendFromAll(KnownSymbols.Row(slot), payload.Tones, slot, ToneMap.FirstGuardLane);
    }

    private static void SendFromAll(ComplexRow tones, RowGrid grid, int slot, int firstLane)
    {
        for (int antenna = 0; antenna < grid.Columns; antenna++)
        {
            ComplexRow delay = Delays[grid.Columns - 1, antenna];
            ComplexRow output = grid[slot, antenna];
            for (int lane = firstLane; lane < RowGrid.RowLength; lane += ComplexVector.Count)
            {
                int i = Math.Min(lane, RowGrid.RowLength - ComplexVector.Count);
                output[i] = tones[i] * delay[i];
            }
        }
    }

    private static RowGrid BuildDelays()
    {
        var delays = new RowGrid(Numerology.MaxAntennas, Numerology.MaxAntennas);
        for (int antennas = 1; antennas <= Numerology.MaxAntennas; antennas++)
        {
            for (int antenna = 0; antenna < antennas; antenna++)
                ToneMap.FillDelay(Preamble.CyclicDelay(antenna, antennas), 1 / MathF.Sqrt(antennas), delays[antennas - 1, antenna]);
        }

        return delays;
    }
}
