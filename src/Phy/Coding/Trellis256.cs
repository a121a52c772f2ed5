using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Coding;

/// <summary>The trellis in two AVX2 registers. <see cref="Trellis128"/> is the same in portable form.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Trellis256(Vector256<byte> low, Vector256<byte> high) : ITrellisKernel<Trellis256>
{
    private readonly Vector256<byte> _low = low, _high = high;

    public static bool IsSupported => Avx2.IsSupported;

    private static Vector256<byte> Outputs =>
        Vector256.Create(Trellis128.Outputs0, Trellis128.Outputs8, Trellis128.Outputs16, Trellis128.Outputs24).AsByte();

    public static void BranchCosts(ref sbyte soft, nint steps, ref ulong costs)
    {
        for (nint step = 0; step < steps; step += 4)
        {
            Vector256<sbyte> four = Vector256.Create(Vector128.LoadUnsafe(ref soft, (nuint)(ConvolutionalCode.BytesPerStep * step)));

            // Byte o of each mask is −1 if that output is 1 in the triple o, and else +1.
            Vector256<byte> sum = Cost(four, 0, 0xFF01FF01FF01FF01);
            sum = Avx2.AddSaturate(sum, Cost(four, 1, 0xFFFF0101FFFF0101));
            sum = Avx2.AddSaturate(sum, Cost(four, 2, 0xFFFFFFFF01010101));
            sum.AsUInt64().StoreUnsafe(ref costs, (nuint)step);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static Trellis256 Step(Trellis256 paths, in ulong costs, out ulong decisions)
    {
        // Each 16 states become their even ones and then their odd ones.
        const long Evens = 0x0E0C0A0806040200, Odds = 0x0F0D0B0907050301;
        Vector256<byte> evensFirst = Vector256.Create(Evens, Odds, Evens, Odds).AsByte();
        Vector256<ulong> a = Avx2.Shuffle(Avx2.Permute2x128(paths._low, paths._high, 0x20), evensFirst).AsUInt64();
        Vector256<ulong> b = Avx2.Shuffle(Avx2.Permute2x128(paths._low, paths._high, 0x31), evensFirst).AsUInt64();
        Vector256<byte> even = Avx2.UnpackLow(a, b).AsByte();
        Vector256<byte> odd = Avx2.UnpackHigh(a, b).AsByte();

        Vector256<byte> table = Vector256.Create(Unsafe.As<ulong, double>(ref Unsafe.AsRef(in costs))).AsByte();
        Vector256<byte> same = Avx2.Shuffle(table, Outputs);
        Vector256<byte> flipped = Avx2.Shuffle(table, Outputs ^ Vector256.Create((byte)7));
        Vector256<byte> zeroFromOdd = Avx2.AddSaturate(odd, flipped);
        Vector256<byte> oneFromOdd = Avx2.AddSaturate(odd, same);
        Vector256<byte> zero = Avx2.Min(Avx2.AddSaturate(even, same), zeroFromOdd);
        Vector256<byte> one = Avx2.Min(Avx2.AddSaturate(even, flipped), oneFromOdd);
        Unsafe.SkipInit(out decisions);
        ref int halves = ref Unsafe.As<ulong, int>(ref decisions);
        halves = Avx2.MoveMask(Avx2.CompareEqual(zero, zeroFromOdd));
        Unsafe.Add(ref halves, 1) = Avx2.MoveMask(Avx2.CompareEqual(one, oneFromOdd));
        return new(zero, one);
    }

    [MethodImpl(AggressiveInlining)]
    public static Trellis256 Least(Trellis256 paths)
    {
        Vector256<byte> least = Avx2.BroadcastScalarToVector256(LeastFirst(Avx2.Min(paths._low, paths._high)));
        return new(least, least);
    }

    [MethodImpl(AggressiveInlining)]
    public static Trellis256 Subtract(Trellis256 paths, Trellis256 least) => new(paths._low - least._low, paths._high - least._low);

    /// <summary>A vector that starts with the least byte.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector128<byte> LeastFirst(Vector256<byte> x)
    {
        Vector128<byte> half = Vector128.Min(x.GetLower(), x.GetUpper());
        return Sse41.MinHorizontal(Vector128.Min(half, (half.AsUInt16() >> 8).AsByte()).AsUInt16()).AsByte();
    }

    // max(0, soft) where the branch's bit is 0 and max(0, −soft) where it is 1.
    [MethodImpl(AggressiveInlining)]
    private static Vector256<byte> Cost(Vector256<sbyte> four, sbyte output, ulong signs)
    {
        Vector256<sbyte> stepStarts = Vector256.Create(0, 0x0404040404040404, 0x0808080808080808, 0x0C0C0C0C0C0C0C0C).AsSByte();
        Vector256<sbyte> picked = Avx2.Shuffle(four, stepStarts + Vector256.Create(output));
        return Avx2.Max(Avx2.Sign(picked, Vector256.Create(signs).AsSByte()), Vector256<sbyte>.Zero).AsByte();
    }
}
