using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Vectors;

/// <summary>
/// A view of complex numbers held as a plane of real parts and a plane of imaginary parts.
/// </summary>
/// <remarks>
/// <para>
/// Kernels work in whole vectors of 4, 8 or 16 lanes, so a loop over n elements touches up to 15 more: the padding.
/// The row's maker guarantees that room, and a kernel must stay within it:
/// </para>
/// <list type="bullet">
/// <item>
/// <see cref="RowGrid"/>: elements 0 to 127. A loop over the 100 data tones runs on as far as lane 111. That stops short of the
/// pilots, but it reads and overwrites the guard tones' lanes, so a transmitter writes its guards last.
/// </item>
/// <item><c>SoftGrid</c>: elements 0 to 111, of which the last 12 are padding.</item>
/// <item>
/// <see cref="LongRows"/>: <see cref="LongRows.Margin"/> elements before and after the row. They are zero unless the owner
/// writes there, and neighbouring planes may share them.
/// </item>
/// <item><c>SamplePlanes</c>: all the positions held, rounded up to a multiple of 16. Those not loaded are undefined.</item>
/// <item>An array or a span: its own length and no more. Whoever allocates it rounds it up to whole vectors.</item>
/// </list>
/// <para>
/// Padding lanes hold whatever was last written there. A kernel may compute on them lane by lane, but before a sum across
/// lanes it must clear them, give them zero weight, or stop at a multiple of 16.
/// </para>
/// <para>
/// A kernel may also reach a later row of the same maker through one view, by adding <see cref="RowGrid.Offset"/> or a multiple
/// of <c>SamplePlanes.PhaseStride</c> to the index. The same limits then hold within that row.
/// </para>
/// <para>
/// A release build checks nothing, and the view is just its two references. A debug build checks each access against the extent
/// that the maker gave. It cannot check a view made from bare references, or a kernel that uses <see cref="Re"/> and
/// <see cref="Im"/> directly.
/// </para>
/// </remarks>
internal readonly ref struct ComplexRow
{
    public readonly ref float Re;
    public readonly ref float Im;

#if DEBUG
    public RowExtent Extent { get; init; }
#endif

    /// <summary>A view of unknown extent.</summary>
    [MethodImpl(AggressiveInlining)]
    public ComplexRow(ref float re, ref float im)
    {
        Re = ref re;
        Im = ref im;
    }

    /// <summary>A view that may touch <paramref name="length"/> elements, and <paramref name="before"/> more before them.</summary>
    [MethodImpl(AggressiveInlining)]
    public ComplexRow(ref float re, ref float im, int length, int before = 0)
    {
        Re = ref re;
        Im = ref im;
#if DEBUG
        Extent = new RowExtent(-before, length);
#endif
    }

    /// <summary>The planes exchanged, j·z*. A forward transform between swapped rows is the inverse transform.</summary>
#if DEBUG
    public ComplexRow Swapped => new(ref Im, ref Re) { Extent = Extent };
#else
    public ComplexRow Swapped => new(ref Im, ref Re);
#endif

    /// <summary>The plane of real parts.</summary>
#if DEBUG
    public RealRow Real => new(ref Re) { Extent = Extent };
#else
    public RealRow Real => new(ref Re);
#endif

    /// <summary>The vector of elements that starts at <paramref name="index"/>, which must not be negative.</summary>
    public ComplexVector this[int index]
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            AssertHolds(index, ComplexVector.Count);
            return new(Vector.LoadUnsafe(ref Re, (uint)index), Vector.LoadUnsafe(ref Im, (uint)index));
        }

        [MethodImpl(AggressiveInlining)]
        set
        {
            AssertHolds(index, ComplexVector.Count);
            value.Re.StoreUnsafe(ref Re, (uint)index);
            value.Im.StoreUnsafe(ref Im, (uint)index);
        }
    }

    /// <summary>In a debug build, throws unless the row may touch so many elements from an index.</summary>
    [Conditional("DEBUG")]
    [SuppressMessage("Performance", "CA1822", Justification = "It reads the extent in a debug build.")]
    public void AssertHolds(nint index, int count)
    {
#if DEBUG
        Extent.Check(index, count);
#endif
    }

    [MethodImpl(AggressiveInlining)]
    public Complex Get(int index)
    {
        AssertHolds(index, 1);
        return new(Unsafe.Add(ref Re, index), Unsafe.Add(ref Im, index));
    }

    [MethodImpl(AggressiveInlining)]
    public void Set(int index, Complex value)
    {
        AssertHolds(index, 1);
        Unsafe.Add(ref Re, index) = (float)value.Real;
        Unsafe.Add(ref Im, index) = (float)value.Imaginary;
    }

    [MethodImpl(AggressiveInlining)]
    public ComplexRow From(int index) =>
#if DEBUG
        new(ref Unsafe.Add(ref Re, index), ref Unsafe.Add(ref Im, index)) { Extent = Extent.From(index) };
#else
        new(ref Unsafe.Add(ref Re, index), ref Unsafe.Add(ref Im, index));
#endif

    public void CopyTo(ComplexRow destination, int count)
    {
        AssertHolds(0, count);
        destination.AssertHolds(0, count);
        MemoryMarshal.CreateSpan(ref Re, count).CopyTo(MemoryMarshal.CreateSpan(ref destination.Re, count));
        MemoryMarshal.CreateSpan(ref Im, count).CopyTo(MemoryMarshal.CreateSpan(ref destination.Im, count));
    }

    /// <summary>Writes as many elements as there are factors, each times its own. They must fill whole vectors.</summary>
    public void Multiply(float[] factors, ComplexRow destination)
    {
        var row = new RealRow(factors);
        for (int i = 0; i < factors.Length; i += ComplexVector.Count)
            destination[i] = this[i] * row[i];
    }

    public void Clear(int count)
    {
        AssertHolds(0, count);
        MemoryMarshal.CreateSpan(ref Re, count).Clear();
        MemoryMarshal.CreateSpan(ref Im, count).Clear();
    }

    public void Fill(Complex value, int count)
    {
        AssertHolds(0, count);
        MemoryMarshal.CreateSpan(ref Re, count).Fill((float)value.Real);
        MemoryMarshal.CreateSpan(ref Im, count).Fill((float)value.Imaginary);
    }
}
