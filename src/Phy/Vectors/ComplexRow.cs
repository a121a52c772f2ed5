using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Vectors;

/// <summary>
/// A view of complex numbers held as a plane of real parts and a plane of imaginary parts.
/// Nothing is bounds-checked: the grid or buffer that hands out the view checks its extent.
/// </summary>
internal readonly ref struct ComplexRow
{
    public readonly ref float Re;
    public readonly ref float Im;

    [MethodImpl(AggressiveInlining)]
    public ComplexRow(ref float re, ref float im)
    {
        Re = ref re;
        Im = ref im;
    }

    /// <summary>The planes exchanged, j·z*. A forward transform between swapped rows is the inverse transform.</summary>
    public ComplexRow Swapped => new(ref Im, ref Re);

    public RealRow Real => new(ref Re);

    /// <summary>The vector of elements that starts at <paramref name="index"/>.</summary>
    public ComplexVector this[int index]
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector.LoadUnsafe(ref Re, (uint)index), Vector.LoadUnsafe(ref Im, (uint)index));

        [MethodImpl(AggressiveInlining)]
        set
        {
            value.Re.StoreUnsafe(ref Re, (uint)index);
            value.Im.StoreUnsafe(ref Im, (uint)index);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public Complex Get(int index) => new(Unsafe.Add(ref Re, index), Unsafe.Add(ref Im, index));

    [MethodImpl(AggressiveInlining)]
    public void Set(int index, Complex value)
    {
        Unsafe.Add(ref Re, index) = (float)value.Real;
        Unsafe.Add(ref Im, index) = (float)value.Imaginary;
    }

    [MethodImpl(AggressiveInlining)]
    public ComplexRow From(int index) => new(ref Unsafe.Add(ref Re, index), ref Unsafe.Add(ref Im, index));

    public void CopyTo(ComplexRow destination, int count)
    {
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
        MemoryMarshal.CreateSpan(ref Re, count).Clear();
        MemoryMarshal.CreateSpan(ref Im, count).Clear();
    }

    public void Fill(Complex value, int count)
    {
        MemoryMarshal.CreateSpan(ref Re, count).Fill((float)value.Real);
        MemoryMarshal.CreateSpan(ref Im, count).Fill((float)value.Imaginary);
    }
}
