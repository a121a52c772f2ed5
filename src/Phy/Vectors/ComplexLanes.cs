using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Vectors;

/// <summary>Complex arithmetic at any vector width, for the kernels that touch every sample.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct ComplexLanes<T>(T re, T im)
    where T : struct, ILanes<T>
{
    public readonly T Re = re;
    public readonly T Im = im;

    [MethodImpl(AggressiveInlining)]
    public ComplexLanes(Complex value)
        : this(T.Broadcast((float)value.Real), T.Broadcast((float)value.Imaginary))
    {
    }

    /// <summary>|z|².</summary>
    public T Power
    {
        [MethodImpl(AggressiveInlining)]
        get => T.MultiplyAdd(Re, Re, Im * Im);
    }

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<T> operator +(ComplexLanes<T> a, ComplexLanes<T> b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<T> operator -(ComplexLanes<T> a, ComplexLanes<T> b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<T> operator *(ComplexLanes<T> a, ComplexLanes<T> b) =>
        new(T.SubtractProduct(a.Re * b.Re, a.Im, b.Im), T.MultiplyAdd(a.Re, b.Im, a.Im * b.Re));

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<T> operator *(ComplexLanes<T> a, T b) => new(a.Re * b, a.Im * b);

    /// <summary>exp(j2π·turns), to about 1e-6 while |turns| is small enough for a float to resolve that.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<T> FromTurns(T turns)
    {
        // Taylor series at half the angle, where |x| ≤ π/2, then the double-angle formulas.
        T x = (turns - turns.Round()) * T.Broadcast(MathF.PI);
        T xx = x * x;
        T sin = x * Horner(xx, -1f / 6, 1f / 120, -1f / 5040, 1f / 362880, -1f / 39916800);
        T cos = Horner(xx, -1f / 2, 1f / 24, -1f / 720, 1f / 40320, -1f / 3628800);
        return new((cos - sin) * (cos + sin), (sin + sin) * cos);
    }

    /// <summary>z·b*.</summary>
    [MethodImpl(AggressiveInlining)]
    public ComplexLanes<T> TimesConjugate(ComplexLanes<T> b) =>
        new(T.MultiplyAdd(Re, b.Re, Im * b.Im), T.SubtractProduct(Im * b.Re, Re, b.Im));

    /// <summary>The sum over the lanes.</summary>
    [MethodImpl(AggressiveInlining)]
    public Complex Sum() => new(Re.Sum(), Im.Sum());

    /// <summary>sum + |z|².</summary>
    [MethodImpl(AggressiveInlining)]
    public T AddPowerTo(T sum) => sum + T.MultiplyAdd(Re, Re, Im * Im);

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<T> Load(ComplexRow row, nint index)
    {
        row.AssertHolds(index, T.Count);
        return new(T.Load(ref row.Re, index), T.Load(ref row.Im, index));
    }

    [MethodImpl(AggressiveInlining)]
    public void Store(ComplexRow row, nint index)
    {
        row.AssertHolds(index, T.Count);
        Re.Store(ref row.Re, index);
        Im.Store(ref row.Im, index);
    }

    /// <summary>z + j·b.</summary>
    [MethodImpl(AggressiveInlining)]
    public ComplexLanes<T> PlusJ(ComplexLanes<T> b) => new(Re - b.Im, Im + b.Re);

    /// <summary>z − j·b.</summary>
    [MethodImpl(AggressiveInlining)]
    public ComplexLanes<T> MinusJ(ComplexLanes<T> b) => new(Re + b.Im, Im - b.Re);

    [MethodImpl(AggressiveInlining)]
    private static T Horner(T x, float c1, float c2, float c3, float c4, float c5)
    {
        T y = T.MultiplyAdd(x, T.MultiplyAdd(x, T.Broadcast(c5), T.Broadcast(c4)), T.Broadcast(c3));
        return T.MultiplyAdd(x, T.MultiplyAdd(x, T.MultiplyAdd(x, y, T.Broadcast(c2)), T.Broadcast(c1)), T.Broadcast(1));
    }
}
