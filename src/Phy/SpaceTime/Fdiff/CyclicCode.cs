using System.Collections.Concurrent;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime.Fdiff;

/// <summary>A cyclic group code: codeword l of L has the elements exp(j2π·uₑ·l/L). Its bits are the Gray code of l.</summary>
internal sealed class CyclicCode
{
    public const int MaxBits = 12;

    // By bits and length, the u with the greatest diversity product that a search found, and that product.
    // Frames on the air depend on these, so a better one needs a new scheme number.
    private static readonly Dictionary<(int Bits, int Length), int[]> Generators = new()
    {
        [(2, 2)] = [1, 1], // 0.7071
        [(3, 3)] = [1, 1, 3], // 0.5134
        [(4, 4)] = [1, 3, 5, 7], // 0.5453
        [(5, 5)] = [1, 5, 7, 9, 11], // 0.4095
        [(6, 6)] = [1, 7, 9, 15, 17, 25], // 0.3792
        [(7, 7)] = [1, 19, 23, 27, 29, 45, 61], // 0.3510
        [(8, 8)] = [1, 31, 53, 69, 81, 91, 99, 111], // 0.3370
        [(9, 9)] = [1, 51, 63, 97, 111, 133, 137, 229, 241], // 0.3142
        [(10, 10)] = [1, 27, 67, 141, 209, 253, 311, 331, 447, 487], // 0.2894
        [(11, 11)] = [1, 223, 313, 383, 387, 699, 827, 847, 921, 973, 991], // 0.2706
        [(12, 12)] = [1, 147, 183, 551, 761, 947, 1221, 1383, 1399, 1761, 1887, 1991], // 0.2539
        [(4, 2)] = [1, 7], // 0.3827
        [(6, 3)] = [1, 11, 27], // 0.2765
        [(8, 4)] = [1, 25, 97, 107], // 0.2208
        [(10, 5)] = [1, 167, 219, 275, 461], // 0.1999
        [(12, 6)] = [1, 251, 637, 1213, 1317, 1645], // 0.1626
        [(6, 2)] = [1, 19], // 0.1985
        [(9, 3)] = [1, 119, 221], // 0.1352
        [(12, 4)] = [1, 693, 1549, 1801], // 0.1056
    };

    private static readonly ConcurrentDictionary<(int Bits, int Length), CyclicCode> Cache = new();

    private readonly int[] _generator;
    private readonly float[] _cos;
    private readonly float[] _sin;
    private readonly Codebook _codebook;

    private CyclicCode(int bits, int length)
    {
        Bits = bits;
        _generator = length == 1 ? [1] : Generators[(bits, length)];
        _cos = [.. Enumerable.Range(0, Size).Select(i => (float)double.CosPi(2.0 * i / Size))];
        _sin = [.. Enumerable.Range(0, Size).Select(i => (float)double.SinPi(2.0 * i / Size))];
        _codebook = new Codebook(bits, Weights);
    }

    public int Bits { get; }

    public int Size => 1 << Bits;

    public int Length => _generator.Length;

    /// <summary>The code with 1, 2 or 3 bits for each of its elements.</summary>
    public static CyclicCode For(int bits, int length) =>
        Cache.GetOrAdd((bits, length), static key => new CyclicCode(key.Bits, key.Length));

    /// <summary>The codeword whose Gray code is <paramref name="label"/>.</summary>
    public static int Codeword(int label)
    {
        for (int shift = 1; shift < MaxBits; shift *= 2)
            label ^= label >> shift;
        return label;
    }

    public Complex Element(int codeword, int element)
    {
        int step = (_generator[element] * codeword) & (Size - 1);
        return new Complex(_cos[step], _sin[step]);
    }

    /// <summary>Max-log soft bits for a vector of groups, where codeword v scores Σₑ Re(productₑ·vₑ*).</summary>
    public void Demap(RowGrid products, int firstGroup, Span<float> soft)
    {
        int lanes = Codebook.Lanes;
        Span<float> features = stackalloc float[2 * Length * lanes];
        for (int element = 0; element < Length; element++)
        {
            var feature = new ComplexRow(ref features[2 * element * lanes], ref features[(2 * element + 1) * lanes]);
            products[element].From(firstGroup).CopyTo(feature, lanes);
        }

        _codebook.Demap(features, soft);
    }

    // What a label's score multiplies the features by: the real and imaginary part of each element of its codeword.
    private IEnumerable<double> Weights(int label) =>
        Enumerable.Range(0, Length)
            .Select(element => Element(Codeword(label), element))
            .SelectMany(v => new[] { v.Real, v.Imaginary });
}
