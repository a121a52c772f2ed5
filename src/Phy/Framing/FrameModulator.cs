using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Framing;
using Uwb.Sdr.Phy.Ofdm;

namespace Uwb.Sdr.Phy;

/// <summary>Turns frames into samples. <see cref="FrameDemodulator"/> is its other half.</summary>
/// <param name="waveform">The hop pattern and sampling.</param>
public sealed class FrameModulator(Waveform waveform)
{
    private readonly FrameEncoder _encoder = new(waveform);
    private readonly SymbolModulator _symbols = new(waveform);

    // The preamble's samples on each antenna. They depend only on how many antennas there are.
    private float[][] _preamble = [];

    private int SlotFloats => 2 * waveform.SamplesPerSymbol;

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

    /// <summary>
    /// Encodes a frame and returns its length in slots. <see cref="Write"/> then gives any part of it, allocating nothing.
    /// </summary>
    internal int Load(in FrameHeader header, ReadOnlySpan<byte> payload)
    {
        if (header.Mode is null)
            throw new ArgumentException("The header has no mode.");
        _encoder.Encode(header, payload);
        if (_preamble.Length != header.Mode.TransmitAntennas)
            ModulatePreamble(header.Mode.TransmitAntennas);
        return _encoder.Payload.Layout.Slots;
    }

    internal void Write(int antenna, int firstSlot, int slots, Span<float> destination)
    {
        int known = Math.Clamp(FrameLayout.PreambleSlots - firstSlot, 0, slots);
        if (known > 0)
            _preamble[antenna].AsSpan(firstSlot * SlotFloats, known * SlotFloats).CopyTo(destination);
        for (int i = known; i < slots; i++)
            ModulateSlot(antenna, firstSlot + i, destination[(i * SlotFloats)..]);
    }

    private void ModulatePreamble(int antennas)
    {
        _encoder.EncodePreamble();
        _preamble = new float[antennas][];
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            _preamble[antenna] = new float[FrameLayout.PreambleSlots * SlotFloats];
            for (int slot = 0; slot < FrameLayout.PreambleSlots; slot++)
                ModulateSlot(antenna, slot, _preamble[antenna].AsSpan(slot * SlotFloats));
        }
    }

    private void ModulateSlot(int antenna, int slot, Span<float> destination) =>
        _symbols.Modulate(_encoder.Payload.Tones[slot, antenna], waveform.Band(slot), destination);
}
