using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Uwb.Sdr.Phy.Vectors;

/// <summary>
/// A fixed table of byte moves: output[i] = input[source[i]], or 0 where there is no source. With AVX-512 each 64 bytes of output
/// are blended from a permutation of every 128 bytes of input that they draw on.
/// </summary>
internal sealed class Permutation
{
    // Bytes in a vector, and in the pair of vectors that one instruction permutes.
    private const int Width = 64;
    private const int Chunk = 2 * Width;

    // For the plain form: each move's input and then its output, repeated to a multiple of four moves.
    private readonly ushort[] _moves;

    // For each step of the wide form: the input's offset, and the byte that each lane takes, or −1.
    private readonly int[] _offsets;
    private readonly AlignedFloats _indices;

    // For each vector of output, the step after its last.
    private readonly int[] _ends;

    /// <summary>Plans the moves. A source of −1 is none.</summary>
    public Permutation(int[] sources)
    {
        _moves = PlanPlainMoves(sources);
        OutputLength = (sources.Length + Width - 1) / Width * Width;
        InputLength = sources.Max() / Chunk * Chunk + Chunk;
        List<int> offsets = [];
        List<int> ends = [];
        List<sbyte> indices = [];
        foreach (int[] vector in sources.Chunk(Width))
        {
            foreach (int chunk in vector.Where(source => source >= 0).Select(source => source / Chunk).Distinct())
            {
                offsets.Add(chunk * Chunk);
                for (int lane = 0; lane < Width; lane++)
                {
                    bool isInChunk = lane < vector.Length && vector[lane] >= 0 && vector[lane] / Chunk == chunk;
                    indices.Add((sbyte)(isInChunk ? vector[lane] % Chunk : -1));
                }
            }

            ends.Add(offsets.Count);
        }

        _offsets = [.. offsets];
        _ends = [.. ends];
        _indices = new AlignedFloats(indices.Count / sizeof(float));
        indices.CopyTo(_indices.Bytes);
    }

    /// <summary>The bytes that may be read, and those that are written: the table's, rounded up to whole vectors.</summary>
    public int InputLength { get; }

    /// <inheritdoc cref="InputLength"/>
    public int OutputLength { get; }

    /// <summary>Whether whole vectors are permuted, at a cost that grows with how far apart their sources lie.</summary>
    public static bool IsWide => Vector512.IsHardwareAccelerated && Avx512Vbmi.IsSupported;

    public void Apply(ReadOnlySpan<sbyte> input, Span<sbyte> output)
    {
        if (IsWide)
            ApplyWide(ref MemoryMarshal.GetReference(input[..InputLength]), ref MemoryMarshal.GetReference(output[..OutputLength]));
        else
            ApplyPlain(input, output);
    }

    private static ushort[] PlanPlainMoves(int[] sources)
    {
        ushort[][] moves =
            [.. sources.Index().Where(move => move.Item >= 0).Select(move => new[] { (ushort)move.Item, (ushort)move.Index })];
        int shortOfFour = -moves.Length & 3;
        return [.. moves.Concat(Enumerable.Repeat(moves[0], shortOfFour)).SelectMany(move => move)];
    }

    private void ApplyPlain(ReadOnlySpan<sbyte> input, Span<sbyte> output)
    {
        ref sbyte from = ref MemoryMarshal.GetReference(input[..InputLength]);
        ref sbyte to = ref MemoryMarshal.GetReference(output);
        output[..OutputLength].Clear();
        ushort[] moves = _moves;
        for (int i = 0; i < moves.Length; i += 8)
        {
            ref ulong four = ref Unsafe.As<ushort, ulong>(ref moves[i]);
            MoveTwo(four, ref from, ref to);
            MoveTwo(Unsafe.Add(ref four, 1), ref from, ref to);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void MoveTwo(ulong moves, ref sbyte from, ref sbyte to)
    {
        Unsafe.Add(ref to, (uint)moves >> 16) = Unsafe.Add(ref from, (nuint)(ushort)moves);
        Unsafe.Add(ref to, (nuint)(moves >> 48)) = Unsafe.Add(ref from, (nuint)(ushort)(moves >> 32));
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
                Vector512<sbyte> low = Vector512.LoadUnsafe(ref input, offset);
                Vector512<sbyte> high = Vector512.LoadUnsafe(ref input, offset + Width);
                Vector512<sbyte> moved = Avx512Vbmi.PermuteVar64x8x2(low, index, high);
                result = Vector512.ConditionalSelect(Vector512.LessThan(index, Vector512<sbyte>.Zero), result, moved);
            }

            result.StoreUnsafe(ref output);
            output = ref Unsafe.Add(ref output, Width);
        }
    }
}
