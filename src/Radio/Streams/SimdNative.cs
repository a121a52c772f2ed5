using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Radio.Streams;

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
