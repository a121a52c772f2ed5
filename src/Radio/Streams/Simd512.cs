using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Radio.Streams;

/// <summary>AVX-512, which <see cref="Vector{T}"/> does not use by default.</summary>
internal readonly struct Simd512(Vector512<float> value) : ISimd<Simd512>
{
    private readonly Vector512<float> _value = value;

    public static bool IsSupported => Vector512.IsHardwareAccelerated && Avx512F.IsSupported;

    public static int Count => 16;

    [MethodImpl(AggressiveInlining)]
    public static Simd512 operator +(Simd512 a, Simd512 b) => new(a._value + b._value);

    [MethodImpl(AggressiveInlining)]
    public static Simd512 operator -(Simd512 a, Simd512 b) => new(a._value - b._value);

    [MethodImpl(AggressiveInlining)]
    public static Simd512 operator *(Simd512 a, Simd512 b) => new(a._value * b._value);

    [MethodImpl(AggressiveInlining)]
    public static Simd512 Broadcast(float value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Simd512 Load(ref float source, nint offset) => new(Vector512.LoadUnsafe(ref source, (nuint)offset));

    [MethodImpl(AggressiveInlining)]
    public static Simd512 AddProduct(Simd512 c, Simd512 a, Simd512 b) => new(Avx512F.FusedMultiplyAdd(a._value, b._value, c._value));

    [MethodImpl(AggressiveInlining)]
    public static Simd512 SubtractProduct(Simd512 c, Simd512 a, Simd512 b) =>
        new(Avx512F.FusedMultiplyAddNegated(a._value, b._value, c._value));

    [MethodImpl(AggressiveInlining)]
    public static void Accumulate(ref Simd512 sum, Simd512 a, ref float b, nint offset) =>
        Unsafe.AsRef(in sum._value) = Avx512F.FusedMultiplyAdd(a._value, Vector512.LoadUnsafe(ref b, (nuint)offset), sum._value);

    [MethodImpl(AggressiveInlining)]
    public static Simd512 Sqrt(Simd512 a) => new(Vector512.Sqrt(a._value));

    [MethodImpl(AggressiveInlining)]
    public static (Simd512 Mantissa, Simd512 Exponent) Split(Simd512 a)
    {
        Vector512<int> exponent = (a._value.AsInt32() - Vector512.Create(SimdNative.RootHalfBits)) >> 23;
        return (new((a._value.AsInt32() - (exponent << 23)).AsSingle()), new(Vector512.ConvertToSingle(exponent)));
    }

    [MethodImpl(AggressiveInlining)]
    public static (Simd512 Low, Simd512 High) Zip(Simd512 a, Simd512 b) => (
        new(Avx512F.PermuteVar16x32x2(a._value, Vector512.Create(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23), b._value)),
        new(Avx512F.PermuteVar16x32x2(a._value, Vector512.Create(8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31), b._value)));

    [MethodImpl(AggressiveInlining)]
    public static (Simd512 Even, Simd512 Odd) Unzip(Simd512 low, Simd512 high) => (
        new(Avx512F.PermuteVar16x32x2(
            low._value, Vector512.Create(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30), high._value)),
        new(Avx512F.PermuteVar16x32x2(
            low._value, Vector512.Create(1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31), high._value)));

    [MethodImpl(AggressiveInlining)]
    public static (Simd512 Low, Simd512 High) Regroup(Simd512 a, Simd512 b, bool isFirstStep) => Zip(a, b);

    [MethodImpl(AggressiveInlining)]
    public static (Simd512 A, Simd512 B) Ungroup(Simd512 low, Simd512 high, bool isFirstStep) => Unzip(low, high);

    [MethodImpl(AggressiveInlining)]
    public void Store(ref float destination, nint offset) => _value.StoreUnsafe(ref destination, (nuint)offset);
}
