using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy;

/// <summary>Complex arithmetic at any vector width, for the kernels that touch every sample.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct ComplexLanes<T>(T re, T im)
    where T : struct, ILanes<T>
{
    public readonly T Re = re;
    public readonly T Im = im;

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<T> operator +(ComplexLanes<T> a, ComplexLanes<T> b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<T> operator -(ComplexLanes<T> a, ComplexLanes<T> b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<T> operator *(ComplexLanes<T> a, ComplexLanes<T> b) =>
        new(a.Re * b.Re - a.Im * b.Im, T.MultiplyAdd(a.Re, b.Im, a.Im * b.Re));

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<T> Load(ComplexRow row, nint index) => new(T.Load(ref row.Re, index), T.Load(ref row.Im, index));

    [MethodImpl(AggressiveInlining)]
    public void Store(ComplexRow row, nint index)
    {
        Re.Store(ref row.Re, index);
        Im.Store(ref row.Im, index);
    }

    /// <summary>z + j·b.</summary>
    [MethodImpl(AggressiveInlining)]
    public ComplexLanes<T> PlusJ(ComplexLanes<T> b) => new(Re - b.Im, Im + b.Re);

    /// <summary>z − j·b.</summary>
    [MethodImpl(AggressiveInlining)]
    public ComplexLanes<T> MinusJ(ComplexLanes<T> b) => new(Re + b.Im, Im - b.Re);
}
