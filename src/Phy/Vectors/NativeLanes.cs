using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Vectors;

/// <summary>A <see cref="Vector{T}"/> of floats: eight with AVX2, four on any other processor.</summary>
internal readonly struct NativeLanes(Vector<float> value) : ILanes<NativeLanes>
{
    private readonly Vector<float> _value = value;

    public static int Count => Vector<float>.Count;

    public Vector<float> Value => _value;

    [MethodImpl(AggressiveInlining)]
    public static NativeLanes operator +(NativeLanes a, NativeLanes b) => new(a._value + b._value);

    [MethodImpl(AggressiveInlining)]
    public static NativeLanes operator -(NativeLanes a, NativeLanes b) => new(a._value - b._value);

    [MethodImpl(AggressiveInlining)]
    public static NativeLanes operator *(NativeLanes a, NativeLanes b) => new(a._value * b._value);

    [MethodImpl(AggressiveInlining)]
    public static NativeLanes operator /(NativeLanes a, NativeLanes b) => new(a._value / b._value);

    [MethodImpl(AggressiveInlining)]
    public static NativeLanes Sequence(float first) => new(Vector<float>.Indices + new Vector<float>(first));

    [MethodImpl(AggressiveInlining)]
    public static NativeLanes Broadcast(float value) => new(new Vector<float>(value));

    [MethodImpl(AggressiveInlining)]
    public static NativeLanes Load(ref float source, nint offset) => new(Vector.LoadUnsafe(ref source, (nuint)offset));

    [MethodImpl(AggressiveInlining)]
    public static NativeLanes MultiplyAdd(NativeLanes a, NativeLanes b, NativeLanes c) =>
        new(Vector.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(AggressiveInlining)]
    public static NativeLanes SubtractProduct(NativeLanes c, NativeLanes a, NativeLanes b) => Vector<float>.Count == 8 && Fma.IsSupported
        ? new(Fma.MultiplyAddNegated(a._value.AsVector256(), b._value.AsVector256(), c._value.AsVector256()).AsVector())
        : new(c._value - a._value * b._value);

    [MethodImpl(AggressiveInlining)]
    public static NativeLanes Min(NativeLanes a, NativeLanes b) => new(Vector.MinNative(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static NativeLanes Max(NativeLanes a, NativeLanes b) => new(Vector.MaxNative(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static (NativeLanes Low, NativeLanes High) Zip(NativeLanes a, NativeLanes b)
    {
        if (Vector<float>.Count == 8)
        {
            Vector256<float> p = a._value.AsVector256(), q = b._value.AsVector256();
            return ZipFours(new(Avx.UnpackLow(p, q).AsVector()), new(Avx.UnpackHigh(p, q).AsVector()));
        }

        Vector128<float> x = a._value.AsVector128(), y = b._value.AsVector128();
        Vector128<float> even = Vector128.Create(-1, 0, -1, 0).AsSingle();
        return (
            Blend(even, Vector128.Shuffle(x, Vector128.Create(0, 0, 1, 1)), Vector128.Shuffle(y, Vector128.Create(0, 0, 1, 1))),
            Blend(even, Vector128.Shuffle(x, Vector128.Create(2, 2, 3, 3)), Vector128.Shuffle(y, Vector128.Create(2, 2, 3, 3))));
    }

    [MethodImpl(AggressiveInlining)]
    private static (NativeLanes Low, NativeLanes High) ZipFours(NativeLanes a, NativeLanes b)
    {
        // For eight lanes only: the lower halves of a and b, and then their upper halves.
        Vector256<float> p = a._value.AsVector256(), q = b._value.AsVector256();
        return (new(Avx.Permute2x128(p, q, 0x20).AsVector()), new(Avx.Permute2x128(p, q, 0x31).AsVector()));
    }

    [MethodImpl(AggressiveInlining)]
    public static (NativeLanes Even, NativeLanes Odd) Unzip(NativeLanes low, NativeLanes high)
    {
        if (Vector<float>.Count == 8)
        {
            (NativeLanes a, NativeLanes b) = ZipFours(low, high);
            Vector256<float> p = a._value.AsVector256(), q = b._value.AsVector256();
            return (new(Avx.Shuffle(p, q, 0x88).AsVector()), new(Avx.Shuffle(p, q, 0xDD).AsVector()));
        }

        Vector128<float> x = low._value.AsVector128(), y = high._value.AsVector128();
        Vector128<float> lower = Vector128.Create(-1, -1, 0, 0).AsSingle();
        return (
            Blend(lower, Vector128.Shuffle(x, Vector128.Create(0, 2, 0, 2)), Vector128.Shuffle(y, Vector128.Create(0, 2, 0, 2))),
            Blend(lower, Vector128.Shuffle(x, Vector128.Create(1, 3, 1, 3)), Vector128.Shuffle(y, Vector128.Create(1, 3, 1, 3))));
    }

    [MethodImpl(AggressiveInlining)]
    public static void StoreZipped(NativeLanes a, NativeLanes b, NativeLanes c, NativeLanes d, ref float destination)
    {
        (a, b, c, d) = TransposeFours(a, b, c, d);
        StoreZippedFours(a, b, c, d, ref destination);
    }

    [MethodImpl(AggressiveInlining)]
    public static void StoreZippedFours(NativeLanes a, NativeLanes b, NativeLanes c, NativeLanes d, ref float destination)
    {
        if (Vector<float>.Count == 8)
        {
            (NativeLanes first, NativeLanes third) = ZipFours(a, b);
            (b, d) = ZipFours(c, d);
            a = first;
            c = third;
        }

        a.Store(ref destination, 0);
        b.Store(ref destination, Count);
        c.Store(ref destination, 2 * Count);
        d.Store(ref destination, 3 * Count);
    }

    [MethodImpl(AggressiveInlining)]
    public static (NativeLanes A, NativeLanes B, NativeLanes C, NativeLanes D) LoadUnzipped(ref float source) =>
        TransposeFours(
            LoadFours(ref source, 0, 16),
            LoadFours(ref source, 4, 20),
            LoadFours(ref source, 8, 24),
            LoadFours(ref source, 12, 28));

    [MethodImpl(AggressiveInlining)]
    public static (NativeLanes A, NativeLanes B, NativeLanes C, NativeLanes D) LoadUnzippedHalves(ref float source, nint half)
    {
        ref float first = ref Unsafe.Add(ref source, 4 * half);
        return TransposeFours(
            LoadFours(ref first, 0, 32),
            LoadFours(ref first, 8, 40),
            LoadFours(ref first, 16, 48),
            LoadFours(ref first, 24, 56));
    }

    [MethodImpl(AggressiveInlining)]
    public void Store(ref float destination, nint offset) => _value.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(AggressiveInlining)]
    public NativeLanes Round() => new(Vector.Round(_value));

    [MethodImpl(AggressiveInlining)]
    public float Sum() => Vector.Sum(_value);

    [MethodImpl(AggressiveInlining)]
    public NativeLanes LowInt16() => new(Vector.ConvertToSingle(Vector.AsVectorInt32(_value) << 16));

    [MethodImpl(AggressiveInlining)]
    public NativeLanes HighInt16() => new(Vector.ConvertToSingle(Vector.AsVectorInt32(_value) & new Vector<int>(-65536)));

    [MethodImpl(AggressiveInlining)]
    public NativeLanes ZeroUnlessBelow(float limit) =>
        new(_value & Vector.AsVectorSingle(Vector.LessThan(Vector.Abs(_value), new Vector<float>(limit))));

    // Four floats, and with eight lanes four more from elsewhere.
    [MethodImpl(AggressiveInlining)]
    private static NativeLanes LoadFours(ref float source, nuint lower, nuint upper) => Vector<float>.Count == 8
        ? new(Vector256.Create(Vector128.LoadUnsafe(ref source, lower), Vector128.LoadUnsafe(ref source, upper)).AsVector())
        : new(Vector.LoadUnsafe(ref source, lower));

    // A 4 × 4 transpose within each four lanes.
    [MethodImpl(AggressiveInlining)]
    private static (NativeLanes A, NativeLanes B, NativeLanes C, NativeLanes D) TransposeFours(
        NativeLanes a, NativeLanes b, NativeLanes c, NativeLanes d)
    {
        if (Vector<float>.Count != 8)
            return TransposePortably(a, b, c, d);

        Vector256<float> abLow = Avx.UnpackLow(a._value.AsVector256(), b._value.AsVector256());
        Vector256<float> abHigh = Avx.UnpackHigh(a._value.AsVector256(), b._value.AsVector256());
        Vector256<float> cdLow = Avx.UnpackLow(c._value.AsVector256(), d._value.AsVector256());
        Vector256<float> cdHigh = Avx.UnpackHigh(c._value.AsVector256(), d._value.AsVector256());
        return (
            new(Avx.Shuffle(abLow, cdLow, 0x44).AsVector()),
            new(Avx.Shuffle(abLow, cdLow, 0xEE).AsVector()),
            new(Avx.Shuffle(abHigh, cdHigh, 0x44).AsVector()),
            new(Avx.Shuffle(abHigh, cdHigh, 0xEE).AsVector()));
    }

    [MethodImpl(AggressiveInlining)]
    private static (NativeLanes A, NativeLanes B, NativeLanes C, NativeLanes D) TransposePortably(
        NativeLanes a, NativeLanes b, NativeLanes c, NativeLanes d)
    {
        (NativeLanes evenLow, NativeLanes evenHigh) = Zip(a, c);
        (NativeLanes oddLow, NativeLanes oddHigh) = Zip(b, d);
        (a, b) = Zip(evenLow, oddLow);
        (c, d) = Zip(evenHigh, oddHigh);
        return (a, b, c, d);
    }

    [MethodImpl(AggressiveInlining)]
    private static NativeLanes Blend(Vector128<float> mask, Vector128<float> a, Vector128<float> b) =>
        new(Vector128.ConditionalSelect(mask, a, b).AsVector());
}
