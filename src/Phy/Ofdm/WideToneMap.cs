using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Uwb.Sdr.Phy;

/// <summary>
/// <see cref="ToneMap"/>'s moves for AVX-512, on whole aligned vectors: a load that straddled two recent stores would have to wait for both.
/// Each vector of output is picked from four pairs of input vectors at most.
/// </summary>
internal sealed class WideToneMap
{
    private const int Width = 16;

    // For each step: the two input vectors, the output vector, and what each lane takes, or −1.
    private readonly (byte First, byte Second, byte Output, bool Begins)[] _steps;
    private readonly int[] _indices;

    /// <summary>Plans output[i] = input[sources[i]], with 0 for a source of −1.</summary>
    public WideToneMap(int[] sources)
    {
        var steps = new List<(byte, byte, byte, bool)>();
        var indices = new List<int>();
        foreach ((int output, int[] lanes) in sources.Chunk(Width).Index())
        {
            foreach ((int step, int[] pair) in lanes.Where(source => source >= 0).Select(source => source / Width).Distinct().Chunk(2).Index())
            {
                steps.Add(((byte)(pair[0] * Width), (byte)(pair[^1] * Width), (byte)(output * Width), step == 0));
                indices.AddRange(lanes.Select(source => source >= 0 && Array.IndexOf(pair, source / Width) is int which and >= 0 ? which * Width + source % Width : -1));
            }
        }

        (_steps, _indices) = ([.. steps], [.. indices]);
    }

    public void Apply(ComplexRow input, ComplexRow output)
    {
        ref int indices = ref _indices[0];
        Vector512<float> re = default, im = default;
        foreach ((nuint first, nuint second, nuint to, bool begins) in _steps)
        {
            Vector512<int> index = Vector512.LoadUnsafe(ref indices);
            Vector512<float> unused = (index >> 31).AsSingle();
            if (begins)
                (re, im) = (default, default);
            re |= Vector512.AndNot(Avx512F.PermuteVar16x32x2(Vector512.LoadUnsafe(ref input.Re, first), index, Vector512.LoadUnsafe(ref input.Re, second)), unused);
            im |= Vector512.AndNot(Avx512F.PermuteVar16x32x2(Vector512.LoadUnsafe(ref input.Im, first), index, Vector512.LoadUnsafe(ref input.Im, second)), unused);
            re.StoreUnsafe(ref output.Re, to);
            im.StoreUnsafe(ref output.Im, to);
            indices = ref Unsafe.Add(ref indices, Width);
        }
    }
}
