using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Radio.Streams;

/// <summary>A vector of floats, so that a filter is written once for every width. Loads and stores are not checked.</summary>
internal interface ISimd<T>
    where T : struct, ISimd<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T Broadcast(float value);

    static abstract T Load(ref float source, nint offset);

    /// <summary>c + a·b.</summary>
    static abstract T AddProduct(T c, T a, T b);

    /// <summary>c − a·b.</summary>
    static abstract T SubtractProduct(T c, T a, T b);

    /// <summary>sum += a·b[offset]. Unlike <see cref="AddProduct"/>, it compiles to a single instruction.</summary>
    static abstract void Accumulate(ref T sum, T a, ref float b, nint offset);

    static abstract T Sqrt(T a);

    /// <summary>Splits positive normal numbers into mantissa·2^exponent, with the mantissa from √½ to √2.</summary>
    static abstract (T Mantissa, T Exponent) Split(T a);

    /// <summary>a₀ b₀ a₁ b₁ …, over two vectors.</summary>
    static abstract (T Low, T High) Zip(T a, T b);

    /// <summary>Undoes <see cref="Zip"/>.</summary>
    static abstract (T Even, T Odd) Unzip(T low, T high);

    /// <summary>
    /// Like <see cref="Zip"/>, it puts the low halves of both vectors in one, and the high halves in the other, but in whatever order
    /// is cheapest. Each later step does the same for the blocks half as long that the last one left.
    /// </summary>
    static abstract (T Low, T High) Regroup(T a, T b, bool isFirstStep);

    /// <summary>Undoes <see cref="Regroup"/>.</summary>
    static abstract (T A, T B) Ungroup(T low, T high, bool isFirstStep);

    void Store(ref float destination, nint offset);
}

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

/// <summary>Whatever <see cref="Vector{T}"/> is on this processor.</summary>
internal readonly struct SimdNative(Vector<float> value) : ISimd<SimdNative>
{
    /// <summary>√½ as a float.</summary>
    public const int RootHalfBits = 0x3F3504F3;

    private readonly Vector<float> _value = value;

    public static int Count => Vector<float>.Count;

    private static bool IsAvx2
    {
        [MethodImpl(AggressiveInlining)]
        get => Avx2.IsSupported && Fma.IsSupported && Vector<float>.Count == 8;
    }

    [MethodImpl(AggressiveInlining)]
    public static SimdNative operator +(SimdNative a, SimdNative b) => new(a._value + b._value);

    [MethodImpl(AggressiveInlining)]
    public static SimdNative operator -(SimdNative a, SimdNative b) => new(a._value - b._value);

    [MethodImpl(AggressiveInlining)]
    public static SimdNative operator *(SimdNative a, SimdNative b) => new(a._value * b._value);

    [MethodImpl(AggressiveInlining)]
    public static SimdNative Broadcast(float value) => new(new Vector<float>(value));

    [MethodImpl(AggressiveInlining)]
    public static SimdNative Load(ref float source, nint offset) => new(Vector.LoadUnsafe(ref source, (nuint)offset));

    [MethodImpl(AggressiveInlining)]
    public static SimdNative AddProduct(SimdNative c, SimdNative a, SimdNative b) =>
        new(Vector.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(AggressiveInlining)]
    public static SimdNative SubtractProduct(SimdNative c, SimdNative a, SimdNative b) => IsAvx2
        ? new(Fma.MultiplyAddNegated(a._value.AsVector256(), b._value.AsVector256(), c._value.AsVector256()).AsVector())
        : new(Vector.MultiplyAddEstimate(-a._value, b._value, c._value));

    [MethodImpl(AggressiveInlining)]
    public static void Accumulate(ref SimdNative sum, SimdNative a, ref float b, nint offset) =>
        Unsafe.AsRef(in sum._value) = Vector.MultiplyAddEstimate(a._value, Vector.LoadUnsafe(ref b, (nuint)offset), sum._value);

    [MethodImpl(AggressiveInlining)]
    public static SimdNative Sqrt(SimdNative a) => new(Vector.SquareRoot(a._value));

    [MethodImpl(AggressiveInlining)]
    public static (SimdNative Mantissa, SimdNative Exponent) Split(SimdNative a)
    {
        Vector<int> bits = Vector.AsVectorInt32(a._value);
        Vector<int> exponent = (bits - new Vector<int>(RootHalfBits)) >> 23;
        return (new(Vector.AsVectorSingle(bits - (exponent << 23))), new(Vector.ConvertToSingle(exponent)));
    }

    [MethodImpl(AggressiveInlining)]
    public static (SimdNative Low, SimdNative High) Zip(SimdNative a, SimdNative b)
    {
        if (IsAvx2)
        {
            Vector256<float> low = Avx.UnpackLow(a._value.AsVector256(), b._value.AsVector256());
            Vector256<float> high = Avx.UnpackHigh(a._value.AsVector256(), b._value.AsVector256());
            return (new(Avx.Permute2x128(low, high, 0x20).AsVector()), new(Avx.Permute2x128(low, high, 0x31).AsVector()));
        }

        Vector<uint> even = Vector.AsVectorUInt32(a._value), odd = Vector.AsVectorUInt32(b._value);
        return (
            new(Vector.AsVectorSingle(Vector.WidenLower(even) | Vector.WidenLower(odd) << 32)),
            new(Vector.AsVectorSingle(Vector.WidenUpper(even) | Vector.WidenUpper(odd) << 32)));
    }

    [MethodImpl(AggressiveInlining)]
    public static (SimdNative Even, SimdNative Odd) Unzip(SimdNative low, SimdNative high)
    {
        if (IsAvx2)
        {
            Vector256<float> a = Avx.Permute2x128(low._value.AsVector256(), high._value.AsVector256(), 0x20);
            Vector256<float> b = Avx.Permute2x128(low._value.AsVector256(), high._value.AsVector256(), 0x31);
            return (new(Avx.Shuffle(a, b, 0x88).AsVector()), new(Avx.Shuffle(a, b, 0xDD).AsVector()));
        }

        Vector<ulong> first = Vector.AsVectorUInt64(low._value), second = Vector.AsVectorUInt64(high._value);
        return (
            new(Vector.AsVectorSingle(Vector.Narrow(first, second))),
            new(Vector.AsVectorSingle(Vector.Narrow(first >> 32, second >> 32))));
    }

    // AVX2 moves floats between the halves of a vector or within them, but not both at once.
    [MethodImpl(AggressiveInlining)]
    public static (SimdNative Low, SimdNative High) Regroup(SimdNative a, SimdNative b, bool isFirstStep)
    {
        if (!IsAvx2)
            return Zip(a, b);
        Vector256<float> x = a._value.AsVector256(), y = b._value.AsVector256();
        if (isFirstStep)
            return (new(Avx.Permute2x128(x, y, 0x20).AsVector()), new(Avx.Permute2x128(x, y, 0x31).AsVector()));
        return (new(Avx.UnpackLow(x, y).AsVector()), new(Avx.UnpackHigh(x, y).AsVector()));
    }

    [MethodImpl(AggressiveInlining)]
    public static (SimdNative A, SimdNative B) Ungroup(SimdNative low, SimdNative high, bool isFirstStep)
    {
        if (!IsAvx2)
            return Unzip(low, high);
        if (isFirstStep)
            return Regroup(low, high, isFirstStep);
        Vector256<float> x = low._value.AsVector256(), y = high._value.AsVector256();
        return (new(Avx.Shuffle(x, y, 0x88).AsVector()), new(Avx.Shuffle(x, y, 0xDD).AsVector()));
    }

    [MethodImpl(AggressiveInlining)]
    public void Store(ref float destination, nint offset) => _value.StoreUnsafe(ref destination, (nuint)offset);
}
