using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Vectors;

/// <summary>64 bytes, with AVX-512.</summary>
internal readonly struct WideBytes : IByteLanes<WideBytes>
{
    private readonly Vector512<sbyte> _value;

    [MethodImpl(AggressiveInlining)]
    private WideBytes(Vector512<sbyte> value) => _value = value;

    [MethodImpl(AggressiveInlining)]
    private WideBytes(Vector512<byte> value) => _value = value.AsSByte();

    public static bool IsSupported => Vector512.IsHardwareAccelerated && Avx512BW.IsSupported;

    public static int Count => Vector512<sbyte>.Count;

    private Vector512<byte> Unsigned => _value.AsByte();

    [MethodImpl(AggressiveInlining)]
    public static WideBytes operator ^(WideBytes a, WideBytes b) => new(a._value ^ b._value);

    [MethodImpl(AggressiveInlining)]
    public static WideBytes Broadcast(sbyte value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static WideBytes Load(ref sbyte source, nuint offset) => new(Vector512.LoadUnsafe(ref source, offset));

    [MethodImpl(AggressiveInlining)]
    public static WideBytes AddSaturating(WideBytes a, WideBytes b) => new(Vector512.AddSaturate(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static WideBytes SubtractSaturating(WideBytes a, WideBytes b) => new(Vector512.SubtractSaturate(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static WideBytes Abs(WideBytes a) => new(Vector512.Abs(a._value));

    [MethodImpl(AggressiveInlining)]
    public static WideBytes MinUnsigned(WideBytes a, WideBytes b) => new(Vector512.Min(a.Unsigned, b.Unsigned));

    [MethodImpl(AggressiveInlining)]
    public static WideBytes MaxUnsigned(WideBytes a, WideBytes b) => new(Vector512.Max(a.Unsigned, b.Unsigned));

    [MethodImpl(AggressiveInlining)]
    public static WideBytes SubtractUnsigned(WideBytes a, WideBytes b) => new(Vector512.SubtractSaturate(a.Unsigned, b.Unsigned));

    [MethodImpl(AggressiveInlining)]
    public static WideBytes ShiftRightUnsigned(WideBytes a, int bits) => new(a.Unsigned >>> bits);

    [MethodImpl(AggressiveInlining)]
    public static WideBytes NegateWhere(WideBytes a, WideBytes signs) =>
        new(Avx512BW.BlendVariable(a._value, Vector512<sbyte>.Zero - a._value, Vector512.LessThan(signs._value, Vector512<sbyte>.Zero)));

    [MethodImpl(AggressiveInlining)]
    public static WideBytes SelectWhereEqual(WideBytes a, WideBytes b, WideBytes same, WideBytes other) =>
        new(Vector512.ConditionalSelect(Vector512.Equals(a._value, b._value), same._value, other._value));

    [MethodImpl(AggressiveInlining)]
    public static bool AnyNegative(WideBytes a) => a._value.ExtractMostSignificantBits() != 0;

    [MethodImpl(AggressiveInlining)]
    public void Store(ref sbyte destination, nuint offset) => _value.StoreUnsafe(ref destination, offset);
}
