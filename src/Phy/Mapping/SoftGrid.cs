using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Mapping;

/// <summary>
/// The bits of a payload's data symbols, one plane of tones for each bit of a point. A value is positive for 1:
/// ±1 in the transmitter, a scaled log-likelihood ratio (LLR) in the receiver.
/// </summary>
internal sealed class SoftGrid
{
    /// <summary>The 100 data tones, rounded up to whole vectors.</summary>
    public const int PlaneStride = 112;

    private AlignedFloats _floats = new(0);

    public int Symbols { get; private set; }

    public int Planes { get; private set; }

    /// <summary>The points that are sent. The rest of the last group is not.</summary>
    public int Points { get; private set; }

    /// <summary>Every row, with its padding.</summary>
    public Span<float> All => _floats.Slice(0, Symbols * Planes * PlaneStride);

    public RealRow this[int symbol, int plane]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_floats.Slice((symbol * Planes + plane) * PlaneStride, PlaneStride));
    }

    public void Reshape(int symbols, int planes, int? points = null)
    {
        _floats.Reserve(symbols * planes * PlaneStride);
        Symbols = symbols;
        Planes = planes;
        Points = points ?? symbols * Numerology.DataTones;
    }

    public void Clear() => All.Clear();

    /// <summary>One bit of a point, where points are counted through the symbols, 100 to each.</summary>
    public ref float Bit(int point, int plane) => ref this[point / Numerology.DataTones, plane].At(point % Numerology.DataTones);

    public Span<float> Group(int group)
    {
        int length = Numerology.GroupSymbols * Planes * PlaneStride;
        return _floats.Slice(group * length, length);
    }

    /// <summary>The mean size of the soft bits in the first symbols, over the tones that fill whole vectors.</summary>
    public float MeanSize(int symbols)
    {
        Vector<float> total = default;
        for (int row = 0; row < symbols * Planes; row++)
        {
            RealRow plane = this[0, row];
            Vector<float> sum = default;
            for (int i = 0; i < ToneMap.WholeVectorTones; i += Vector<float>.Count)
                sum += Vector.Abs(plane[i]);
            total += sum;
        }

        return Vector.Sum(total) / (symbols * Planes * ToneMap.WholeVectorTones);
    }
}
