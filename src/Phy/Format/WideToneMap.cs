using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Format;

/// <summary>
/// <see cref="ToneMap"/>'s moves for AVX-512, on whole aligned vectors: a load that straddled two recent stores would have to
/// wait for both. Each vector of output is picked from a few pairs of input vectors.
/// </summary>
internal sealed class WideToneMap
{
    private const int Width = 16;

    // For each step: the two input vectors and whether the output vector is then complete; and what each lane takes, or −1.
    private readonly (byte First, byte Second, bool Ends)[] _steps;
    private readonly AlignedFloats _indices;

    /// <summary>Plans output[i] = input[sources[i]], with 0 for a source of −1. Every vector of output needs some source.</summary>
    public WideToneMap(int[] sources)
    {
        var steps = new List<(byte, byte, bool)>();
        var indices = new List<int>();
        foreach (int[] lanes in sources.Chunk(Width))
        {
            int[][] pairs = [.. lanes.Where(source => source >= 0).Select(source => source / Width).Distinct().Chunk(2)];
            foreach (int[] pair in pairs)
            {
                steps.Add(((byte)(pair[0] * Width), (byte)(pair[^1] * Width), pair == pairs[^1]));
                indices.AddRange(lanes.Select(source => IndexInPair(source, pair)));
            }
        }

        _steps = [.. steps];
        _indices = new AlignedFloats(indices.Count);
        indices.CopyTo(MemoryMarshal.Cast<float, int>(_indices.Slice(0, indices.Count)));
    }

    public void Apply(ComplexRow input, ComplexRow output) => Apply(input, default, output, multiplies: false);

    /// <summary>Moves a row, and multiplies it by some factors.</summary>
    public void Apply(ComplexRow input, ComplexRow factors, ComplexRow output) => Apply(input, factors, output, multiplies: true);

    // Where a source lies in a pair of input vectors laid end to end; −1 if it is in neither.
    private static int IndexInPair(int source, int[] pair)
    {
        if (source < 0)
            return -1;
        int which = Array.IndexOf(pair, source / Width);
        return which < 0 ? -1 : which * Width + source % Width;
    }

    private void Apply(ComplexRow input, ComplexRow factors, ComplexRow output, bool multiplies)
    {
        ref float indices = ref _indices.Slice(0, Width)[0];
        Vector512<float> re = default, im = default;
        nuint to = 0;
        foreach ((nuint first, nuint second, bool ends) in _steps)
        {
            Vector512<int> index = Vector512.LoadUnsafe(ref indices).AsInt32();
            Vector512<float> unused = (index >> 31).AsSingle();
            Vector512<float> pickedRe = Avx512F.PermuteVar16x32x2(
                Vector512.LoadUnsafe(ref input.Re, first), index, Vector512.LoadUnsafe(ref input.Re, second));
            re = Vector512.ConditionalSelect(unused, re, pickedRe);
            Vector512<float> pickedIm = Avx512F.PermuteVar16x32x2(
                Vector512.LoadUnsafe(ref input.Im, first), index, Vector512.LoadUnsafe(ref input.Im, second));
            im = Vector512.ConditionalSelect(unused, im, pickedIm);
            indices = ref Unsafe.Add(ref indices, Width);
            if (ends)
            {
                var moved = new ComplexLanes<WideLanes>(new(re), new(im));
                (multiplies ? moved * ComplexLanes<WideLanes>.Load(factors, (nint)to) : moved).Store(output, (nint)to);
                re = default;
                im = default;
                to += Width;
            }
        }
    }
}
