using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Mapping;

/// <summary>
/// The textbook max-log demapper, which tries every codeword, for a vector of received words at once. In go features f measured
/// from each word; codeword c scores Σᵢ wᵢ(c)·fᵢ, with weights that it fixes. Out comes, for each bit of the label, the best score
/// with that bit set less the best with it clear: an LLR, in the scale of the scores.
/// </summary>
internal sealed class Codebook(int bits, Func<int, IEnumerable<double>> weightsOfLabel)
{
    // The best score is kept for each value of a label's low four bits, and for each value of the rest.
    private const int LowBits = 4;

    // Codewords are scored eight at a time, to keep that many multiply-adds in flight. A smaller book is repeated.
    private const int Together = 8;

    private readonly int _labels = Math.Max(1 << bits, Together);

    // For each eight codewords, feature by feature.
    private readonly float[] _weights = ArrangeWeights(bits, weightsOfLabel);

    /// <summary>How many words are taken at once. Each feature and each soft bit is this many consecutive floats.</summary>
    public static int Lanes { get; } = WideLanes.IsSupported ? WideLanes.Count : NativeLanes.Count;

    public void Demap(ReadOnlySpan<float> features, Span<float> soft)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(features.Length / Lanes * _labels, _weights.Length);
        if (WideLanes.IsSupported)
            Demap(MemoryMarshal.Cast<float, WideLanes>(features), MemoryMarshal.Cast<float, WideLanes>(soft));
        else
            Demap(MemoryMarshal.Cast<float, NativeLanes>(features), MemoryMarshal.Cast<float, NativeLanes>(soft));
    }

    /// <summary>The best of the scores whose label has a bit set, less the best of those that have it clear.</summary>
    public static T MaxLog<T>(ReadOnlySpan<T> scores, int bit)
        where T : struct, ILanes<T>
    {
        T one = T.Broadcast(float.MinValue), zero = one;
        int mask = 1 << bit;

        // Through the labels that have the bit clear.
        for (int label = 0; label < scores.Length; label = (label + mask + 1) & ~mask)
        {
            zero = T.Max(zero, scores[label]);
            one = T.Max(one, scores[label + mask]);
        }

        return one - zero;
    }

    /// <summary>Puts the soft bits of the words in each lane into a grid, where each word takes some consecutive points.</summary>
    public static void Store(ReadOnlySpan<float> soft, int words, SoftGrid grid, int firstPoint)
    {
        int planes = grid.Planes;
        int lanes = Lanes;
        int points = soft.Length / lanes / planes;
        for (int plane = 0; plane < planes; plane++)
        {
            (int symbol, int tone) = Math.DivRem(firstPoint, Numerology.DataTones);
            RealRow row = grid[symbol, plane];
            for (int word = 0; word < Math.Min(words, lanes); word++)
            {
                for (int at = plane * lanes + word, point = 0; point < points; point++, at += planes * lanes)
                {
                    if (tone == Numerology.DataTones)
                    {
                        symbol++;
                        row = grid[symbol, plane];
                        tone = 0;
                    }

                    row.At(tone) = soft[at];
                    tone++;
                }
            }
        }
    }

    private static float[] ArrangeWeights(int bits, Func<int, IEnumerable<double>> weightsOfLabel)
    {
        int codewords = 1 << bits;
        IEnumerable<double[]> byLabel = Enumerable.Range(0, Math.Max(codewords, Together))
            .Select(label => weightsOfLabel(label % codewords).ToArray());
        var weights = new List<float>();
        foreach (double[][] together in byLabel.Chunk(Together))
        {
            for (int feature = 0; feature < together[0].Length; feature++)
                weights.AddRange(together.Select(word => (float)word[feature]));
        }

        return [.. weights];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Add<T>(T score, T feature, ref float weights, int word)
        where T : struct, ILanes<T> => T.MultiplyAdd(feature, T.Broadcast(Unsafe.Add(ref weights, word)), score);

    // Keeps two scores under their labels, and returns the better.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Keep<T>(Span<T> best, int label, T first, T second)
        where T : struct, ILanes<T>
    {
        best[label] = T.Max(best[label], first);
        best[label + 1] = T.Max(best[label + 1], second);
        return T.Max(first, second);
    }

    private void Demap<T>(ReadOnlySpan<T> features, Span<T> soft)
        where T : unmanaged, ILanes<T>
    {
        int lowLabels = Math.Min(_labels, 1 << LowBits);
        Span<T> low = stackalloc T[lowLabels], high = stackalloc T[_labels / lowLabels];
        low.Fill(T.Broadcast(float.MinValue));
        ref float weights = ref _weights[0];
        foreach (ref T best in high)
        {
            best = T.Broadcast(float.MinValue);
            for (int label = 0; label < lowLabels; label += Together)
            {
                T a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
                foreach (T x in features)
                {
                    a = Add(a, x, ref weights, 0);
                    b = Add(b, x, ref weights, 1);
                    c = Add(c, x, ref weights, 2);
                    d = Add(d, x, ref weights, 3);
                    e = Add(e, x, ref weights, 4);
                    f = Add(f, x, ref weights, 5);
                    g = Add(g, x, ref weights, 6);
                    h = Add(h, x, ref weights, 7);
                    weights = ref Unsafe.Add(ref weights, Together);
                }

                T bestOfFirstFour = T.Max(Keep(low, label, a, b), Keep(low, label + 2, c, d));
                T bestOfLastFour = T.Max(Keep(low, label + 4, e, f), Keep(low, label + 6, g, h));
                best = T.Max(best, T.Max(bestOfFirstFour, bestOfLastFour));
            }
        }

        for (int bit = 0; bit < bits; bit++)
            soft[bit] = bit < LowBits ? MaxLog<T>(low, bit) : MaxLog<T>(high, bit - LowBits);
    }
}
