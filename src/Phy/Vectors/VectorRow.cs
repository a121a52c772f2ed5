using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Vectors;

/// <summary>An unchecked view of whole vectors, such as the state metrics of as many trellises as there are lanes.</summary>
internal readonly ref struct VectorRow
{
    private readonly ref Vector<float> _first;

    [MethodImpl(AggressiveInlining)]
    public VectorRow(ref Vector<float> first) => _first = ref first;

    public ref Vector<float> this[nint index]
    {
        [MethodImpl(AggressiveInlining)]
        get => ref Unsafe.Add(ref _first, index);
    }

    [MethodImpl(AggressiveInlining)]
    public static implicit operator VectorRow(Span<Vector<float>> vectors) => new(ref vectors[0]);

    [MethodImpl(AggressiveInlining)]
    public VectorRow From(nint index) => new(ref this[index]);

    /// <summary>The vector at an offset from <see cref="OffsetOf"/>. A table of those saves a shift on each use.</summary>
    [MethodImpl(AggressiveInlining)]
    public ref Vector<float> At(nint offset) => ref Unsafe.AddByteOffset(ref _first, offset);

    [MethodImpl(AggressiveInlining)]
    public static int OffsetOf(int index) => index * Vector<byte>.Count;
}
