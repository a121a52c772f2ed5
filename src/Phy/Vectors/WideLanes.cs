using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Vectors;

/// <summary>Sixteen floats in an AVX-512 register.</summary>
internal readonly struct WideLanes(Vector512<float> value) : ILanes<WideLanes>
{
    private readonly Vector512<float> _value = value;

    public static bool IsSupported => Vector512.IsHardwareAccelerated && Avx512F.IsSupported;

    public static int Count => 16;

    [MethodImpl(AggressiveInlining)]
    public static WideLanes operator +(WideLanes a, WideLanes b) => new(a._value + b._value);

    [MethodImpl(AggressiveInlining)]
    public static WideLanes operator -(WideLanes a, WideLanes b) => new(a._value - b._value);

    [MethodImpl(AggressiveInlining)]
    public static WideLanes operator *(WideLanes a, WideLanes b) => new(a._value * b._value);

    [MethodImpl(AggressiveInlining)]
    public static WideLanes operator /(WideLanes a, WideLanes b) => new(a._value / b._value);

    [MethodImpl(AggressiveInlining)]
    public static WideLanes Sequence(float first) => new(Vector512<float>.Indices + Vector512.Create(first));

    [MethodImpl(AggressiveInlining)]
    public static WideLanes Broadcast(float value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static WideLanes Load(ref float source, nint offset) => new(Vector512.LoadUnsafe(ref source, (nuint)offset));

    [MethodImpl(AggressiveInlining)]
    public static WideLanes MultiplyAdd(WideLanes a, WideLanes b, WideLanes c) =>
        new(Avx512F.FusedMultiplyAdd(a._value, b._value, c._value));

    [MethodImpl(AggressiveInlining)]
    public static WideLanes SubtractProduct(WideLanes c, WideLanes a, WideLanes b) =>
        new(Avx512F.FusedMultiplyAddNegated(a._value, b._value, c._value));

    [MethodImpl(AggressiveInlining)]
    public static WideLanes Min(WideLanes a, WideLanes b) => new(Avx512F.Min(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static WideLanes Max(WideLanes a, WideLanes b) => new(Avx512F.Max(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static (WideLanes Low, WideLanes High) Zip(WideLanes a, WideLanes b) => (
        Pick(a, b, Vector512.Create(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23)),
        Pick(a, b, Vector512.Create(8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31)));

    [MethodImpl(AggressiveInlining)]
    private static (WideLanes Low, WideLanes High) ZipFours(WideLanes a, WideLanes b) => (
        Pick(a, b, Vector512.Create(0, 1, 2, 3, 16, 17, 18, 19, 4, 5, 6, 7, 20, 21, 22, 23)),
        Pick(a, b, Vector512.Create(8, 9, 10, 11, 24, 25, 26, 27, 12, 13, 14, 15, 28, 29, 30, 31)));

    [MethodImpl(AggressiveInlining)]
    public static (WideLanes Even, WideLanes Odd) Unzip(WideLanes low, WideLanes high) => (
        Pick(low, high, Vector512.Create(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30)),
        Pick(low, high, Vector512.Create(1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31)));

    [MethodImpl(AggressiveInlining)]
    public static void StoreZipped(WideLanes a, WideLanes b, WideLanes c, WideLanes d, ref float destination)
    {
        (WideLanes evenLow, WideLanes evenHigh) = Zip(a, c);
        (WideLanes oddLow, WideLanes oddHigh) = Zip(b, d);
        StoreTwo(Zip(evenLow, oddLow), ref destination, 0);
        StoreTwo(Zip(evenHigh, oddHigh), ref destination, 2 * Count);
    }

    [MethodImpl(AggressiveInlining)]
    public static void StoreZippedFours(WideLanes a, WideLanes b, WideLanes c, WideLanes d, ref float destination)
    {
        (WideLanes evenLow, WideLanes evenHigh) = ZipFours(a, c);
        (WideLanes oddLow, WideLanes oddHigh) = ZipFours(b, d);
        StoreTwo(ZipFours(evenLow, oddLow), ref destination, 0);
        StoreTwo(ZipFours(evenHigh, oddHigh), ref destination, 2 * Count);
    }

    [MethodImpl(AggressiveInlining)]
    public static (WideLanes A, WideLanes B, WideLanes C, WideLanes D) LoadUnzipped(ref float source) =>
        Unzip(Load(ref source, 0), Load(ref source, 16), Load(ref source, 32), Load(ref source, 48));

    [MethodImpl(AggressiveInlining)]
    public static (WideLanes A, WideLanes B, WideLanes C, WideLanes D) LoadUnzippedHalves(ref float source, nint half)
    {
        Vector512<int> firstHalves = Vector512.Create(0, 1, 2, 3, 8, 9, 10, 11, 16, 17, 18, 19, 24, 25, 26, 27);
        Vector512<int> fours = firstHalves + Vector512.Create(4 * (int)half);
        return Unzip(
            Pick(Load(ref source, 0), Load(ref source, 16), fours),
            Pick(Load(ref source, 32), Load(ref source, 48), fours),
            Pick(Load(ref source, 64), Load(ref source, 80), fours),
            Pick(Load(ref source, 96), Load(ref source, 112), fours));
    }

    [MethodImpl(AggressiveInlining)]
    public void Store(ref float destination, nint offset) => _value.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(AggressiveInlining)]
    public WideLanes Round() => new(Vector512.Round(_value));

    [MethodImpl(AggressiveInlining)]
    public float Sum()
    {
        Vector256<float> half = _value.GetLower() + _value.GetUpper();
        return Vector128.Sum(half.GetLower() + half.GetUpper());
    }

    [MethodImpl(AggressiveInlining)]
    public WideLanes LowInt16() => new(Vector512.ConvertToSingle(_value.AsInt32() << 16));

    [MethodImpl(AggressiveInlining)]
    public WideLanes HighInt16() => new(Vector512.ConvertToSingle(_value.AsInt32() & Vector512.Create(-65536)));

    [MethodImpl(AggressiveInlining)]
    public WideLanes ZeroUnlessBelow(float limit) =>
        new(_value & Vector512.LessThan(Vector512.Abs(_value), Vector512.Create(limit)));

    [MethodImpl(AggressiveInlining)]
    private static (WideLanes A, WideLanes B, WideLanes C, WideLanes D) Unzip(
        WideLanes first, WideLanes second, WideLanes third, WideLanes fourth)
    {
        (WideLanes evenLow, WideLanes oddLow) = Unzip(first, second);
        (WideLanes evenHigh, WideLanes oddHigh) = Unzip(third, fourth);
        (WideLanes a, WideLanes c) = Unzip(evenLow, evenHigh);
        (WideLanes b, WideLanes d) = Unzip(oddLow, oddHigh);
        return (a, b, c, d);
    }

    [MethodImpl(AggressiveInlining)]
    private static void StoreTwo((WideLanes Low, WideLanes High) pair, ref float destination, nint offset)
    {
        pair.Low.Store(ref destination, offset);
        pair.High.Store(ref destination, offset + Count);
    }

    [MethodImpl(AggressiveInlining)]
    private static WideLanes Pick(WideLanes a, WideLanes b, Vector512<int> indices) =>
        new(Avx512F.PermuteVar16x32x2(a._value, indices, b._value));
}
