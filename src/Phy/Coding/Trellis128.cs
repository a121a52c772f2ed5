using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Coding;

/// <summary>The trellis in four portable 128-bit vectors.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Trellis128(Vector128<byte> a, Vector128<byte> b, Vector128<byte> c, Vector128<byte> d) : ITrellisKernel<Trellis128>
{
    /// <summary>
    /// The outputs on the branch from state 2s into state s, a byte for each s, from s = 0, 8, 16 and 24.
    /// Every generator taps both ends of the register, so the butterfly's other branches are these or their complement.
    /// </summary>
    public const ulong Outputs0 = 0x0607040503020100;
    public const ulong Outputs8 = 0x0100030204050607;
    public const ulong Outputs16 = 0x0001020305040706;
    public const ulong Outputs24 = 0x0706050402030001;

    private readonly Vector128<byte> _a = a, _b = b, _c = c, _d = d;

    public static void BranchCosts(ref sbyte soft, nint steps, ref ulong costs)
    {
        for (nint step = 0; step < steps; step += 2)
        {
            ref byte first = ref Unsafe.As<sbyte, byte>(ref Unsafe.Add(ref soft, ConvolutionalCode.BytesPerStep * step));
            Vector128<sbyte> two = Vector128.CreateScalar(Unsafe.ReadUnaligned<ulong>(ref first)).AsSByte();

            // Byte o of each mask is set if that output is 1 in the triple o.
            Vector128<byte> sum = Cost(two, 0, 0xFF00FF00FF00FF00);
            sum = Vector128.AddSaturate(sum, Cost(two, 1, 0xFFFF0000FFFF0000));
            sum = Vector128.AddSaturate(sum, Cost(two, 2, 0xFFFFFFFF00000000));
            sum.AsUInt64().StoreUnsafe(ref costs, (nuint)step);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static Trellis128 Step(Trellis128 paths, in ulong costs, out ulong decisions)
    {
        Vector128<byte> table = Vector128.Create(costs).AsByte();
        (Vector128<byte> a, Vector128<byte> c) =
            Butterflies(paths._a, paths._b, table, Vector128.Create(Outputs0, Outputs8).AsByte(), out ulong low);
        (Vector128<byte> b, Vector128<byte> d) =
            Butterflies(paths._c, paths._d, table, Vector128.Create(Outputs16, Outputs24).AsByte(), out ulong high);
        decisions = low | (high << 16);
        return new(a, b, c, d);
    }

    [MethodImpl(AggressiveInlining)]
    public static Trellis128 Least(Trellis128 paths)
    {
        Vector128<byte> least = Least(Vector128.Min(Vector128.Min(paths._a, paths._b), Vector128.Min(paths._c, paths._d)));
        return new(least, least, least, least);
    }

    [MethodImpl(AggressiveInlining)]
    public static Trellis128 Subtract(Trellis128 paths, Trellis128 least) =>
        new(paths._a - least._a, paths._b - least._a, paths._c - least._a, paths._d - least._a);

    /// <summary>The least byte, in every byte.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector128<byte> Least(Vector128<byte> x)
    {
        x = Vector128.Min(x, Vector128.Shuffle(x.AsUInt32(), Vector128.Create(2u, 3, 0, 1)).AsByte());
        x = Vector128.Min(x, (x.AsUInt64() >> 32).AsByte());
        x = Vector128.Min(x, (x.AsUInt32() >> 16).AsByte());
        x = Vector128.Min(x, (x.AsUInt16() >> 8).AsByte());
        return Vector128.Shuffle(x, Vector128<byte>.Zero);
    }

    // max(0, soft) where the branch's bit is 0 and max(0, −soft) where it is 1.
    [MethodImpl(AggressiveInlining)]
    private static Vector128<byte> Cost(Vector128<sbyte> two, sbyte output, ulong ones)
    {
        Vector128<sbyte> indices = Vector128.Create(0, 0x0404040404040404).AsSByte() + Vector128.Create(output);
        Vector128<sbyte> flip = Vector128.Create(ones).AsSByte();
        return Vector128.Max((Vector128.ShuffleNative(two, indices) ^ flip) - flip, Vector128<sbyte>.Zero).AsByte();
    }

    [MethodImpl(AggressiveInlining)]
    private static (Vector128<byte> Zero, Vector128<byte> One) Butterflies(
        Vector128<byte> low, Vector128<byte> high, Vector128<byte> table, Vector128<byte> outputs, out ulong decisions)
    {
        Vector128<byte> even = Vector128.Narrow(low.AsUInt16(), high.AsUInt16());
        Vector128<byte> odd = Vector128.Narrow(low.AsUInt16() >> 8, high.AsUInt16() >> 8);
        Vector128<byte> same = Vector128.ShuffleNative(table, outputs);
        Vector128<byte> flipped = Vector128.ShuffleNative(table, outputs ^ Vector128.Create((byte)7));
        Vector128<byte> zeroFromOdd = Vector128.AddSaturate(odd, flipped);
        Vector128<byte> oneFromOdd = Vector128.AddSaturate(odd, same);
        Vector128<byte> zero = Vector128.Min(Vector128.AddSaturate(even, same), zeroFromOdd);
        Vector128<byte> one = Vector128.Min(Vector128.AddSaturate(even, flipped), oneFromOdd);
        decisions = Vector128.Equals(zero, zeroFromOdd).ExtractMostSignificantBits()
            | (ulong)Vector128.Equals(one, oneFromOdd).ExtractMostSignificantBits() << 32;
        return (zero, one);
    }
}
