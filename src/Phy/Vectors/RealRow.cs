using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Vectors;

/// <summary>
/// A view of floats: the real counterpart of <see cref="ComplexRow"/>, under the same padding rules. Only a debug build checks
/// accesses, and it cannot follow a kernel that loads onward from the reference that <see cref="At"/> returns.
/// </summary>
internal readonly ref struct RealRow
{
    private readonly ref float _first;

    /// <summary>A view of unknown extent.</summary>
    [MethodImpl(AggressiveInlining)]
    public RealRow(ref float first) => _first = ref first;

    /// <summary>A view that may touch <paramref name="length"/> elements.</summary>
    [MethodImpl(AggressiveInlining)]
    public RealRow(ref float first, int length)
    {
        _first = ref first;
#if DEBUG
        Extent = new RowExtent(0, length);
#endif
    }

    /// <summary>A view of a span, which must include any padding.</summary>
    [MethodImpl(AggressiveInlining)]
    public RealRow(Span<float> values)
    {
        _first = ref values[0];
#if DEBUG
        Extent = new RowExtent(0, values.Length);
#endif
    }

#if DEBUG
    public RowExtent Extent { get; init; }
#endif

    /// <summary>The vector of elements that starts at <paramref name="index"/>, which must not be negative.</summary>
    public Vector<float> this[int index]
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            AssertHolds(index, Vector<float>.Count);
            return Vector.LoadUnsafe(ref _first, (uint)index);
        }

        [MethodImpl(AggressiveInlining)]
        set
        {
            AssertHolds(index, Vector<float>.Count);
            value.StoreUnsafe(ref _first, (uint)index);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public ref float At(int index)
    {
        AssertHolds(index, 1);
        return ref Unsafe.Add(ref _first, index);
    }

    /// <inheritdoc cref="ComplexRow.AssertHolds"/>
    [Conditional("DEBUG")]
    [SuppressMessage("Performance", "CA1822", Justification = "It reads the extent in a debug build.")]
    public void AssertHolds(nint index, int count)
    {
#if DEBUG
        Extent.Check(index, count);
#endif
    }
}
