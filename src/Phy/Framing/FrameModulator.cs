namespace Uwb.Sdr.Phy;

/// <summary>Turns frames into samples. <see cref="FrameDemodulator"/> is its other half.</summary>
/// <param name="waveform">The hop pattern and sampling.</param>
public sealed class FrameModulator(Waveform waveform)
{
    private readonly FrameEncoder _encoder = new(waveform);
    private readonly SymbolModulator _symbols = new(waveform);

    /// <summary>The samples of one frame: for each transmit antenna, I and Q interleaved.</summary>
    /// <exception cref="ArgumentException">The payload is too long, or is not as long as the header says.</exception>
    public float[][] Modulate(in FrameHeader header, ReadOnlySpan<byte> payload)
    {
        int slots = Load(header, payload);
        float[][] antennas = new float[header.Mode.TransmitAntennas][];
        for (int antenna = 0; antenna < antennas.Length; antenna++)
        {
            antennas[antenna] = new float[2 * slots * waveform.SamplesPerSymbol];
            Write(antenna, 0, slots, antennas[antenna]);
        }

        return antennas;
    }

    /// <summary>Encodes a frame and returns its length in slots. <see cref="Write"/> then gives any part of it, allocating nothing.</summary>
    internal int Load(in FrameHeader header, ReadOnlySpan<byte> payload)
    {
        _encoder.Encode(header, payload);
        return _encoder.Payload.Layout.Slots;
    }

    internal void Write(int antenna, int firstSlot, int slots, Span<float> destination)
    {
        for (int i = 0; i < slots; i++)
            _symbols.Modulate(_encoder.Payload.Tones[firstSlot + i, antenna], waveform.Band(firstSlot + i), destination[(2 * i * waveform.SamplesPerSymbol)..]);
    }
}
