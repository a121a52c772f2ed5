using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy;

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
    public static NativeLanes SubtractProduct(NativeLanes c, NativeLanes a, NativeLanes b) => new(Vector.MultiplyAddEstimate(-a._value, b._value, c._value));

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
    public static (NativeLanes Low, NativeLanes High) ZipFours(NativeLanes a, NativeLanes b)
    {
        if (Vector<float>.Count != 8)
            return (a, b);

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

    [MethodImpl(AggressiveInlining)]
    private static NativeLanes Blend(Vector128<float> mask, Vector128<float> a, Vector128<float> b) =>
        new(Vector128.ConditionalSelect(mask, a, b).AsVector());
}
