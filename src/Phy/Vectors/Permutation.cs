using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Uwb.Sdr.Phy;

/// <summary>
/// A fixed table of byte moves: output[i] = input[source[i]], or 0 where there is no source. With AVX-512 each 64 bytes of output
/// are blended from a permutation of every 128 bytes of input that they draw on.
/// </summary>
internal sealed class Permutation
{
    private const int Width = 64, Chunk = 128;

    // Each move as output << 16 | input.
    private readonly uint[] _moves;

    // For each step of the wide form: the input's offset, and the byte that each lane takes, or −1. And each vector's last step.
    private readonly int[] _offsets, _ends;
    private readonly AlignedFloats _indices;

    /// <summary>Plans the moves. A source of −1 is none.</summary>
    public Permutation(int[] sources)
    {
        _moves = [.. sources.Index().Where(move => move.Item >= 0).Select(move => (uint)(move.Index << 16 | move.Item))];
        (OutputLength, InputLength) = ((sources.Length + Width - 1) / Width * Width, sources.Max() / Chunk * Chunk + Chunk);
        List<int> offsets = [], ends = [];
        List<sbyte> indices = [];
        foreach (int[] vector in sources.Chunk(Width))
        {
            foreach (int chunk in vector.Where(source => source >= 0).Select(source => source / Chunk).Distinct())
            {
                offsets.Add(chunk * Chunk);
                indices.AddRange(Enumerable.Range(0, Width).Select(i => (sbyte)(i < vector.Length && vector[i] >= 0 && vector[i] / Chunk == chunk ? vector[i] % Chunk : -1)));
            }

            ends.Add(offsets.Count);
        }

        (_offsets, _ends, _indices) = ([.. offsets], [.. ends], new AlignedFloats(indices.Count / sizeof(float)));
        indices.CopyTo(_indices.Bytes);
    }

    /// <summary>The bytes that may be read, and those that are written: the table's, rounded up to whole vectors.</summary>
    public int InputLength { get; }

    /// <inheritdoc cref="InputLength"/>
    public int OutputLength { get; }

    public void Apply(ReadOnlySpan<sbyte> input, Span<sbyte> output)
    {
        if (Trellis512.IsSupported)
            ApplyWide(ref MemoryMarshal.GetReference(input[..InputLength]), ref MemoryMarshal.GetReference(output[..OutputLength]));
        else
            ApplyPlain(input, output);
    }

    private void ApplyPlain(ReadOnlySpan<sbyte> input, Span<sbyte> output)
    {
        ref sbyte from = ref MemoryMarshal.GetReference(input[..InputLength]);
        ref sbyte to = ref MemoryMarshal.GetReference(output);
        output[..OutputLength].Clear();
        foreach (uint move in _moves)
            Unsafe.Add(ref to, move >> 16) = Unsafe.Add(ref from, (nuint)(ushort)move);
    }

    private void ApplyWide(ref sbyte input, ref sbyte output)
    {
        ref sbyte indices = ref _indices.Bytes[0];
        ref int offsets = ref _offsets[0];
        nuint step = 0;
        foreach (int end in _ends)
        {
            Vector512<sbyte> result = default;
            for (; step < (nuint)end; step++)
            {
                nuint offset = (uint)Unsafe.Add(ref offsets, step);
                Vector512<sbyte> index = Vector512.LoadUnsafe(ref indices, step * Width);
                Vector512<sbyte> moved = Avx512Vbmi.PermuteVar64x8x2(Vector512.LoadUnsafe(ref input, offset), index, Vector512.LoadUnsafe(ref input, offset + Width));
                result = Vector512.ConditionalSelect(Vector512.LessThan(index, Vector512<sbyte>.Zero), result, moved);
            }

            result.StoreUnsafe(ref output);
            output = ref Unsafe.Add(ref output, Width);
        }
    }
}
