using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Vectors;

/// <summary>The runtime's own vector of bytes: 256 bits with AVX2, and else 128.</summary>
internal readonly struct NativeBytes : IByteLanes<NativeBytes>
{
    private readonly Vector<sbyte> _value;

    [MethodImpl(AggressiveInlining)]
    private NativeBytes(Vector<sbyte> value) => _value = value;

    [MethodImpl(AggressiveInlining)]
    private NativeBytes(Vector<byte> value) => _value = Vector.AsVectorSByte(value);

    public static int Count => Vector<sbyte>.Count;

    private Vector<byte> Unsigned => Vector.AsVectorByte(_value);

    [MethodImpl(AggressiveInlining)]
    public static NativeBytes operator ^(NativeBytes a, NativeBytes b) => new(a._value ^ b._value);

    [MethodImpl(AggressiveInlining)]
    public static NativeBytes Broadcast(sbyte value) => new(Vector.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static NativeBytes Load(ref sbyte source, nuint offset) => new(Vector.LoadUnsafe(ref source, offset));

    [MethodImpl(AggressiveInlining)]
    public static NativeBytes AddSaturating(NativeBytes a, NativeBytes b) => new(Vector.AddSaturate(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static NativeBytes SubtractSaturating(NativeBytes a, NativeBytes b) => new(Vector.SubtractSaturate(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static NativeBytes Abs(NativeBytes a) => new(Vector.Abs(a._value));

    [MethodImpl(AggressiveInlining)]
    public static NativeBytes MinUnsigned(NativeBytes a, NativeBytes b) => new(Vector.Min(a.Unsigned, b.Unsigned));

    [MethodImpl(AggressiveInlining)]
    public static NativeBytes MaxUnsigned(NativeBytes a, NativeBytes b) => new(Vector.Max(a.Unsigned, b.Unsigned));

    [MethodImpl(AggressiveInlining)]
    public static NativeBytes SubtractUnsigned(NativeBytes a, NativeBytes b) => new(Vector.SubtractSaturate(a.Unsigned, b.Unsigned));

    [MethodImpl(AggressiveInlining)]
    public static NativeBytes ShiftRightUnsigned(NativeBytes a, int bits) => new(a.Unsigned >>> bits);

    [MethodImpl(AggressiveInlining)]
    public static NativeBytes NegateWhere(NativeBytes a, NativeBytes signs)
    {
        // The sign instruction gives 0 for a sign of 0, so the lowest bit is set.
        if (Avx2.IsSupported && Count == Vector256<sbyte>.Count)
            return new(Avx2.Sign(a._value.AsVector256(), (signs._value | Vector<sbyte>.One).AsVector256()).AsVector());
        Vector<sbyte> negative = Vector.LessThan(signs._value, Vector<sbyte>.Zero);
        return new((a._value ^ negative) - negative);
    }

    [MethodImpl(AggressiveInlining)]
    public static NativeBytes SelectWhereEqual(NativeBytes a, NativeBytes b, NativeBytes same, NativeBytes other) =>
        new(Vector.ConditionalSelect(Vector.Equals(a._value, b._value), same._value, other._value));

    [MethodImpl(AggressiveInlining)]
    public static bool AnyNegative(NativeBytes a) => Vector.LessThanAny(a._value, Vector<sbyte>.Zero);

    [MethodImpl(AggressiveInlining)]
    public void Store(ref sbyte destination, nuint offset) => _value.StoreUnsafe(ref destination, offset);
}
