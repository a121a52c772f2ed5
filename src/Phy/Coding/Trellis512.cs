using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy;

/// <summary>The trellis in one AVX-512 register. <see cref="Trellis128"/> is the same in portable form.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Trellis512(Vector512<byte> costs) : ITrellisKernel<Trellis512>
{
    private readonly Vector512<byte> _costs = costs;

    public static bool IsSupported => Vector512.IsHardwareAccelerated && Avx512Vbmi.IsSupported;

    public static void BranchCosts(ref sbyte soft, nint steps, ref ulong costs) => Trellis256.BranchCosts(ref soft, steps, ref costs);

    // new[s] = min(old[2s] + cost[o(s)], old[2s + 1] + cost[o(s) ⊕ 7]), where o(s + 32) = o(s) ⊕ 7.
    [MethodImpl(AggressiveInlining)]
    public static Trellis512 Step(Trellis512 paths, ulong costs, out ulong decisions)
    {
        const ulong Low = Trellis128.Outputs0, Middle = Trellis128.Outputs8, High = Trellis128.Outputs16, Top = Trellis128.Outputs24;
        const ulong Flip = 0x0707070707070707;
        const ulong Evens = 0x0E0C0A0806040200, Odds = 0x0F0D0B0907050301, Next = 0x1010101010101010;
        Vector512<byte> table = Vector512.Create(costs).AsByte();
        Vector512<byte> fromEven = Avx512BW.AddSaturate(
            Avx512Vbmi.PermuteVar64x8(paths._costs, Vector512.Create(Evens, Evens + Next, Evens + 2 * Next, Evens + 3 * Next, Evens, Evens + Next, Evens + 2 * Next, Evens + 3 * Next).AsByte()),
            Avx512BW.Shuffle(table, Vector512.Create(Low, Middle, High, Top, Low ^ Flip, Middle ^ Flip, High ^ Flip, Top ^ Flip).AsByte()));
        Vector512<byte> fromOdd = Avx512BW.AddSaturate(
            Avx512Vbmi.PermuteVar64x8(paths._costs, Vector512.Create(Odds, Odds + Next, Odds + 2 * Next, Odds + 3 * Next, Odds, Odds + Next, Odds + 2 * Next, Odds + 3 * Next).AsByte()),
            Avx512BW.Shuffle(table, Vector512.Create(Low ^ Flip, Middle ^ Flip, High ^ Flip, Top ^ Flip, Low, Middle, High, Top).AsByte()));
        decisions = Vector512.LessThanOrEqual(fromOdd, fromEven).ExtractMostSignificantBits();
        return new(Vector512.Min(fromEven, fromOdd));
    }

    [MethodImpl(AggressiveInlining)]
    public static Trellis512 Normalize(Trellis512 paths)
    {
        Vector256<byte> least = Trellis256.Least(Vector256.Min(paths._costs.GetLower(), paths._costs.GetUpper()));
        return new(paths._costs - Vector512.Create(least, least));
    }
}
