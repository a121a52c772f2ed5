namespace Uwb.Sdr.Phy;

/// <summary>
/// Max-log soft bits by trying every codeword, for a vector of received words at once. A codeword's score is the sum of some
/// measured features, each times a weight that the codeword fixes.
/// </summary>
internal sealed class Codebook(int bits, Func<int, IEnumerable<double>> weightsOfLabel)
{
    // The best score is kept for each value of a label's low four bits, and for each value of the rest.
    private const int LowBits = 4;

    private readonly float[] _weights = [.. Enumerable.Range(0, 1 << bits).SelectMany(weightsOfLabel).Select(weight => (float)weight)];

    public void Demap(ReadOnlySpan<Vector<float>> features, Span<Vector<float>> soft)
    {
        int lowBits = Math.Min(bits, LowBits), count = features.Length;
        ArgumentOutOfRangeException.ThrowIfNotEqual(count << bits, _weights.Length);
        Span<Vector<float>> low = stackalloc Vector<float>[1 << lowBits], high = stackalloc Vector<float>[1 << bits - lowBits];
        low.Fill(new Vector<float>(float.MinValue));
        ref float weights = ref _weights[0];
        foreach (ref Vector<float> best in high)
        {
            best = new Vector<float>(float.MinValue);
            for (int label = 0; label < low.Length; label += 2, weights = ref Unsafe.Add(ref weights, 2 * count))
            {
                Vector<float> even = default, odd = default;
                for (int i = 0; i < features.Length; i++)
                {
                    even = Vector.MultiplyAddEstimate(features[i], new Vector<float>(Unsafe.Add(ref weights, i)), even);
                    odd = Vector.MultiplyAddEstimate(features[i], new Vector<float>(Unsafe.Add(ref weights, count + i)), odd);
                }

                (low[label], low[label + 1]) = (Vector.MaxNative(low[label], even), Vector.MaxNative(low[label + 1], odd));
                best = Vector.MaxNative(best, Vector.MaxNative(even, odd));
            }
        }

        for (int bit = 0; bit < bits; bit++)
            soft[bit] = bit < lowBits ? PairDemapper.MaxLog(low, bit) : PairDemapper.MaxLog(high, bit - lowBits);
    }

    /// <summary>Puts the soft bits of the words in each lane into a grid, where each word takes some consecutive points.</summary>
    public static void Store(ReadOnlySpan<Vector<float>> soft, int words, SoftGrid grid, int firstPoint)
    {
        ReadOnlySpan<float> values = MemoryMarshal.Cast<Vector<float>, float>(soft);
        int planes = grid.Planes, points = soft.Length / planes;
        (int symbol, int tone) = Math.DivRem(firstPoint, Numerology.DataTones);
        for (int word = 0; word < Math.Min(words, Vector<float>.Count); word++)
        {
            for (int point = 0; point < points; point++)
            {
                for (int plane = 0; plane < planes; plane++)
                    grid[symbol, plane].At(tone) = values[(point * planes + plane) * Vector<float>.Count + word];
                (symbol, tone) = tone + 1 == Numerology.DataTones ? (symbol + 1, 0) : (symbol, tone + 1);
            }
        }
    }
}
