using System.Buffers.Binary;
using Uwb.Sdr.Phy.Coding;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Framing;

/// <summary>
/// A header to its twelve QPSK symbols and back: CRC-16, the rate-1/3 code, and repetition of the 354 coded bits over 2400 places.
/// That is 2.3 dB more energy for each bit than the slowest payload rate has. The format is our own. Decoding is by maximal-ratio
/// combining, z = Σ y·h* over the antennas, summed over each bit's repeats, and then the Viterbi decoder.
/// </summary>
internal sealed class HeaderCoder
{
    private const int CheckedBytes = FrameHeader.Bytes + sizeof(ushort);
    private const int Steps = 8 * CheckedBytes + ConvolutionalCode.TailBits;
    private const int OutputsPerStep = 3;
    private const int CodedBits = OutputsPerStep * Steps;
    private const int Places = FrameLayout.HeaderSlots * 2 * Numerology.DataTones;

    // Place p holds coded bit 49p mod 354, which keeps neighbouring coded bits on distant tones.
    private const int BitStride = 49;

    // The byte in a trellis of each place's coded bit.
    private static readonly int[] TrellisBytes = [.. Enumerable.Range(0, CodedBits).Select(TrellisByteOf)];

    private readonly ViterbiDecoder _viterbi = new();

    // Slot by slot: the 100 real axes, then the 100 imaginary ones. The end leaves room for whole vectors.
    private readonly float[] _places = new float[Places + 2 * CodedBits];

    /// <summary>CRC-16/CCITT-FALSE: polynomial 0x1021, start 0xFFFF, highest bit first.</summary>
    public static ushort Crc16(ReadOnlySpan<byte> data)
    {
        int crc = 0xFFFF;
        foreach (byte value in data)
        {
            int x = ((crc >> 8) ^ value) & 0xFF;
            x ^= x >> 4;
            crc = ((crc << 8) ^ (x << 12) ^ (x << 5) ^ x) & 0xFFFF;
        }

        return (ushort)crc;
    }

    /// <summary>Starts a header; <see cref="WriteSymbol"/> then gives its symbols.</summary>
    public void Encode(ReadOnlySpan<byte> header)
    {
        Span<byte> bytes = stackalloc byte[CheckedBytes + 1];
        bytes.Clear();
        header.CopyTo(bytes);
        BinaryPrimitives.WriteUInt16LittleEndian(bytes[FrameHeader.Bytes..], Crc16(header));
        Span<byte> coded = stackalloc byte[Steps * ConvolutionalCode.BytesPerStep];
        ConvolutionalCode.Encode(bytes, coded);
        for (int place = 0; place < CodedBits; place++)
            _places[place] = 2 * coded[TrellisBytes[place]] - 1;
        for (int first = CodedBits; first < Places; first += CodedBits)
            Array.Copy(_places, 0, _places, first, CodedBits);
    }

    /// <summary>The data tones of a header slot: the known point, with each axis negated for a 0.</summary>
    public void WriteSymbol(int slot, ComplexRow tones)
    {
        ComplexRow known = KnownSymbols.Row(slot);
        ComplexRow bits = PlacesOf(slot);
        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
            tones[i] = new ComplexVector(known[i].Re * bits[i].Re, known[i].Im * bits[i].Im);
    }

    /// <summary>
    /// Decodes the header slots of <paramref name="tones"/> through <c>channel[band, antenna]</c>. False if the CRC fails.
    /// </summary>
    public bool Decode(RowGrid tones, RowGrid channel, Waveform waveform, Span<byte> header)
    {
        for (int slot = FrameLayout.PreambleSlots; slot < FrameLayout.HeaderEnd; slot++)
        {
            ComplexRow known = KnownSymbols.Row(slot);
            ComplexRow soft = PlacesOf(slot);
            for (int antenna = 0; antenna < tones.Columns; antenna++)
            {
                ComplexRow y = tones[slot, antenna];
                ComplexRow h = channel[waveform.Band(slot), antenna];

                // Whole vectors stop short of the last four tones, which would run into the next axis.
                for (int i = 0; i < ToneMap.WholeVectorTones; i += ComplexVector.Count)
                {
                    ComplexVector z = y[i].TimesConjugate(h[i]);
                    soft[i] = new ComplexVector(z.Re * known[i].Re, z.Im * known[i].Im) + (antenna == 0 ? default : soft[i]);
                }

                for (int i = ToneMap.WholeVectorTones; i < Numerology.DataTones; i++)
                {
                    Complex z = y.Get(i) * Complex.Conjugate(h.Get(i));
                    Complex sign = known.Get(i);
                    soft.Set(i, new Complex(z.Real * sign.Real, z.Imaginary * sign.Imaginary) + (antenna == 0 ? 0 : soft.Get(i)));
                }
            }
        }

        Span<byte> bytes = stackalloc byte[CheckedBytes];
        CombineRepeats(_viterbi.Begin(CodeRate.OneThird, Steps, Steps));
        _viterbi.Decode(bytes);
        bytes[..FrameHeader.Bytes].CopyTo(header);
        return BinaryPrimitives.ReadUInt16LittleEndian(bytes[FrameHeader.Bytes..]) == Crc16(bytes[..FrameHeader.Bytes]);
    }

    private static int TrellisByteOf(int place)
    {
        (int step, int output) = Math.DivRem(BitStride * place % CodedBits, OutputsPerStep);
        return step * ConvolutionalCode.BytesPerStep + output;
    }

    private void CombineRepeats(Span<sbyte> trellis)
    {
        // The coded bits, rounded up to the quantiser's steps of four vectors.
        const int Padded = 384;
        Span<float> sums = stackalloc float[Padded];
        Span<sbyte> quantized = stackalloc sbyte[Padded];
        _places.AsSpan(Places).Clear();
        RealRow places = new(_places);
        RealRow summed = new(sums);
        Vector<float> size = default;
        for (int i = 0; i < Padded; i += Vector<float>.Count)
        {
            Vector<float> sum = default;
            for (int first = 0; first < Places; first += CodedBits)
                sum += places[first + i];
            summed[i] = sum;
            size += Vector.Abs(sum);
        }

        SoftQuantizer.Quantize(sums, SoftQuantizer.Scale(Vector.Sum(size) / Padded), hard: false, quantized);
        for (int place = 0; place < CodedBits; place++)
            trellis[TrellisBytes[place]] = quantized[place];
    }

    private ComplexRow PlacesOf(int slot)
    {
        int first = (slot - FrameLayout.PreambleSlots) * 2 * Numerology.DataTones;
        return new ComplexRow(ref _places[first], ref _places[first + Numerology.DataTones], _places.Length - first - Numerology.DataTones);
    }
}
