using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Uwb.Sdr.Phy.Vectors;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Coding;

/// <summary>The trellis in one AVX-512 register. <see cref="Trellis128"/> is the same in portable form.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Trellis512(Vector512<byte> costs) : ITrellisKernel<Trellis512>
{
    private readonly Vector512<byte> _costs = costs;

    public static bool IsSupported => Permutation.IsWide;

    public static int NormalizingLag => 3;

    // Each 64-bit lane is one step. Its bytes A, B and C hold the cost of a 0 and bytes 4 to 6 that of a 1, and three shuffles
    // pick from them.
    public static void BranchCosts(ref sbyte soft, nint steps, ref ulong costs)
    {
        const ulong A = 0x0400040004000400, B = 0x0505010105050101, C = 0x0606060602020202, Next = 0x0808080808080808;
        for (nint step = 0; step < steps; step += 8)
        {
            Vector256<uint> eight = Vector256.LoadUnsafe(ref soft, (nuint)(ConvolutionalCode.BytesPerStep * step)).AsUInt32();
            Vector512<sbyte> x = Avx512F.ConvertToVector512UInt64(eight).AsSByte();
            Vector512<byte> both = Vector512.Max(x - (x.AsUInt64() << 32).AsSByte(), Vector512<sbyte>.Zero).AsByte();
            Vector512<byte> costA = Avx512BW.Shuffle(both, Vector512.Create(A, A + Next, A, A + Next, A, A + Next, A, A + Next).AsByte());
            Vector512<byte> costB = Avx512BW.Shuffle(both, Vector512.Create(B, B + Next, B, B + Next, B, B + Next, B, B + Next).AsByte());
            Vector512<byte> costC = Avx512BW.Shuffle(both, Vector512.Create(C, C + Next, C, C + Next, C, C + Next, C, C + Next).AsByte());
            Vector512<byte> sum = Avx512BW.AddSaturate(Avx512BW.AddSaturate(costA, costB), costC);
            sum.AsUInt64().StoreUnsafe(ref costs, (nuint)step);
        }
    }

    // new[s] = min(old[2s] + cost[o(s)], old[2s + 1] + cost[o(s) ⊕ 7]), where o(s + 32) = o(s) ⊕ 7.
    [MethodImpl(AggressiveInlining)]
    public static Trellis512 Step(Trellis512 paths, in ulong costs, out ulong decisions)
    {
        const ulong Low = Trellis128.Outputs0;
        const ulong Middle = Trellis128.Outputs8;
        const ulong High = Trellis128.Outputs16;
        const ulong Top = Trellis128.Outputs24;
        const ulong Flip = 0x0707070707070707;
        const ulong Evens = 0x0E0C0A0806040200;
        const ulong Odds = 0x0F0D0B0907050301;
        const ulong Next = 0x1010101010101010;
        Vector512<byte> table = Vector512.Create(costs).AsByte();
        Vector512<byte> fromEven = Avx512BW.AddSaturate(
            Avx512Vbmi.PermuteVar64x8(paths._costs, Vector512.Create(
                Evens, Evens + Next, Evens + 2 * Next, Evens + 3 * Next,
                Evens, Evens + Next, Evens + 2 * Next, Evens + 3 * Next).AsByte()),
            Avx512BW.Shuffle(table, Vector512.Create(Low, Middle, High, Top, Low ^ Flip, Middle ^ Flip, High ^ Flip, Top ^ Flip).AsByte()));
        Vector512<byte> fromOdd = Avx512BW.AddSaturate(
            Avx512Vbmi.PermuteVar64x8(paths._costs, Vector512.Create(
                Odds, Odds + Next, Odds + 2 * Next, Odds + 3 * Next,
                Odds, Odds + Next, Odds + 2 * Next, Odds + 3 * Next).AsByte()),
            Avx512BW.Shuffle(table, Vector512.Create(Low ^ Flip, Middle ^ Flip, High ^ Flip, Top ^ Flip, Low, Middle, High, Top).AsByte()));
        decisions = Vector512.LessThanOrEqual(fromOdd, fromEven).ExtractMostSignificantBits();
        return new(Vector512.Min(fromEven, fromOdd));
    }

    [MethodImpl(AggressiveInlining)]
    public static Trellis512 Least(Trellis512 paths) =>
        new(Avx512BW.BroadcastScalarToVector512(Trellis256.LeastFirst(Vector256.Min(paths._costs.GetLower(), paths._costs.GetUpper()))));

    [MethodImpl(AggressiveInlining)]
    public static Trellis512 Subtract(Trellis512 paths, Trellis512 least) => new(paths._costs - least._costs);
}
