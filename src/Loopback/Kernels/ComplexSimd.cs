using System.Runtime.CompilerServices;
using Uwb.Sdr.Radio.Streams;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Loopback.Kernels;

/// <summary>A vector of complex numbers, from a real and an imaginary plane.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct ComplexSimd<T>(T re, T im)
    where T : struct, ISimd<T>
{
    public readonly T Re = re, Im = im;

    [MethodImpl(AggressiveInlining)]
    public static ComplexSimd<T> operator +(ComplexSimd<T> a, ComplexSimd<T> b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(AggressiveInlining)]
    public static ComplexSimd<T> operator -(ComplexSimd<T> a, ComplexSimd<T> b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(AggressiveInlining)]
    public static ComplexSimd<T> operator *(ComplexSimd<T> a, ComplexSimd<T> b) =>
        new(T.SubtractProduct(a.Re * b.Re, a.Im, b.Im), T.AddProduct(a.Re * b.Im, a.Im, b.Re));

    /// <summary>c + a·b.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ComplexSimd<T> AddProduct(ComplexSimd<T> c, ComplexSimd<T> a, ComplexSimd<T> b) =>
        new(T.SubtractProduct(T.AddProduct(c.Re, a.Re, b.Re), a.Im, b.Im), T.AddProduct(T.AddProduct(c.Im, a.Re, b.Im), a.Im, b.Re));

    /// <summary>a·b*.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ComplexSimd<T> TimesConjugate(ComplexSimd<T> a, ComplexSimd<T> b) =>
        new(T.AddProduct(a.Re * b.Re, a.Im, b.Im), T.SubtractProduct(a.Im * b.Re, a.Re, b.Im));

    [MethodImpl(AggressiveInlining)]
    public static ComplexSimd<T> Broadcast(float re, float im) => new(T.Broadcast(re), T.Broadcast(im));

    [MethodImpl(AggressiveInlining)]
    public static ComplexSimd<T> Load(ref float re, ref float im, nint offset) => new(T.Load(ref re, offset), T.Load(ref im, offset));

    [MethodImpl(AggressiveInlining)]
    public void Store(ref float re, ref float im, nint offset)
    {
        Re.Store(ref re, offset);
        Im.Store(ref im, offset);
    }
}
