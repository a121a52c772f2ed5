using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Vectors;

/// <summary>An unchecked view of floats: the real counterpart of <see cref="ComplexRow"/>.</summary>
internal readonly ref struct RealRow
{
    private readonly ref float _first;

    [MethodImpl(AggressiveInlining)]
    public RealRow(ref float first) => _first = ref first;

    [MethodImpl(AggressiveInlining)]
    public RealRow(Span<float> values) => _first = ref values[0];

    /// <summary>The vector of elements that starts at <paramref name="index"/>.</summary>
    public Vector<float> this[int index]
    {
        [MethodImpl(AggressiveInlining)]
        get => Vector.LoadUnsafe(ref _first, (uint)index);

        [MethodImpl(AggressiveInlining)]
        set => value.StoreUnsafe(ref _first, (uint)index);
    }

    [MethodImpl(AggressiveInlining)]
    public ref float At(int index) => ref Unsafe.Add(ref _first, index);
}
