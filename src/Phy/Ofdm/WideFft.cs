using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Uwb.Sdr.Phy.Vectors;
using static System.Runtime.CompilerServices.MethodImplOptions;
using V = System.Runtime.Intrinsics.Vector512<float>;

namespace Uwb.Sdr.Phy.Ofdm;

/// <summary>
/// <see cref="Fft128"/>'s passes for AVX-512, with all 128 points in registers. It uses bare intrinsics, because the compiler
/// stops inlining before it has unwrapped this many <see cref="ComplexLanes{T}"/>.
/// </summary>
internal static class WideFft
{
    public static void Forward(ComplexRow x, ComplexRow y, ComplexRow firstTwiddles, ComplexRow secondTwiddles)
    {
        Vector512<int> low = Vector512.Create(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
        Vector512<int> high = low + Vector512.Create(8);
        V r0 = Load(ref x.Re, 0), r1 = Load(ref x.Re, 32), r2 = Load(ref x.Re, 64), r3 = Load(ref x.Re, 96);
        V i0 = Load(ref x.Im, 0), i1 = Load(ref x.Im, 32), i2 = Load(ref x.Im, 64), i3 = Load(ref x.Im, 96);
        Radix4(ref r0, ref i0, ref r1, ref i1, ref r2, ref i2, ref r3, ref i3, firstTwiddles, low, high);
        V r4 = Load(ref x.Re, 16), r5 = Load(ref x.Re, 48), r6 = Load(ref x.Re, 80), r7 = Load(ref x.Re, 112);
        V i4 = Load(ref x.Im, 16), i5 = Load(ref x.Im, 48), i6 = Load(ref x.Im, 80), i7 = Load(ref x.Im, 112);
        Radix4(ref r4, ref i4, ref r5, ref i5, ref r6, ref i6, ref r7, ref i7, firstTwiddles.From(16), low, high);

        low = Vector512.Create(0, 1, 2, 3, 16, 17, 18, 19, 4, 5, 6, 7, 20, 21, 22, 23);
        high = low + Vector512.Create(8);
        Radix4(ref r0, ref i0, ref r2, ref i2, ref r4, ref i4, ref r6, ref i6, secondTwiddles, low, high);
        Radix4(ref r1, ref i1, ref r3, ref i3, ref r5, ref i5, ref r7, ref i7, secondTwiddles.From(16), low, high);

        // The vectors now lie in the order 0 2 4 6 1 3 5 7. Radix 8 is a pass of radix 2, a turn by eighths, and one of radix 4.
        Last4(r0 + r1, i0 + i1, r2 + r3, i2 + i3, r4 + r5, i4 + i5, r6 + r7, i6 + i7, y);
        V half = Vector512.Create(MathF.Sqrt(0.5f));
        V br = r2 - r3, bi = i2 - i3;
        V dr = r6 - r7, di = i6 - i7;
        Last4(r0 - r1, i0 - i1, (br + bi) * half, (bi - br) * half, i4 - i5, r5 - r4, (di - dr) * half, (dr + di) * -half, y.From(16));
    }

    [MethodImpl(AggressiveInlining)]
    private static V Load(ref float row, nuint index) => Vector512.LoadUnsafe(ref row, index);

    [MethodImpl(AggressiveInlining)]
    private static void Radix4(
        ref V ar, ref V ai, ref V br, ref V bi, ref V cr, ref V ci, ref V dr, ref V di,
        ComplexRow twiddles, Vector512<int> low, Vector512<int> high)
    {
        V acSumRe = ar + cr, acSumIm = ai + ci;
        V acRe = ar - cr, acIm = ai - ci;
        V bdSumRe = br + dr, bdSumIm = bi + di;
        V bdRe = br - dr, bdIm = bi - di;
        ar = acSumRe + bdSumRe;
        ai = acSumIm + bdSumIm;
        Turn(acRe + bdIm, acIm - bdRe, Load(ref twiddles.Re, 0), Load(ref twiddles.Im, 0), out br, out bi);
        Turn(acSumRe - bdSumRe, acSumIm - bdSumIm, Load(ref twiddles.Re, 32), Load(ref twiddles.Im, 32), out cr, out ci);
        Turn(acRe - bdIm, acIm + bdRe, Load(ref twiddles.Re, 64), Load(ref twiddles.Im, 64), out dr, out di);
        Interleave(ref ar, ref br, ref cr, ref dr, low, high);
        Interleave(ref ai, ref bi, ref ci, ref di, low, high);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Turn(V re, V im, V cos, V sin, out V turnedRe, out V turnedIm)
    {
        turnedRe = Avx512F.FusedMultiplyAddNegated(im, sin, re * cos);
        turnedIm = Avx512F.FusedMultiplyAdd(re, sin, im * cos);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Interleave(ref V a, ref V b, ref V c, ref V d, Vector512<int> low, Vector512<int> high)
    {
        V evenLow = Avx512F.PermuteVar16x32x2(a, low, c), evenHigh = Avx512F.PermuteVar16x32x2(a, high, c);
        V oddLow = Avx512F.PermuteVar16x32x2(b, low, d), oddHigh = Avx512F.PermuteVar16x32x2(b, high, d);
        a = Avx512F.PermuteVar16x32x2(evenLow, low, oddLow);
        b = Avx512F.PermuteVar16x32x2(evenLow, high, oddLow);
        c = Avx512F.PermuteVar16x32x2(evenHigh, low, oddHigh);
        d = Avx512F.PermuteVar16x32x2(evenHigh, high, oddHigh);
    }

    // Stores every second vector of the result.
    [MethodImpl(AggressiveInlining)]
    private static void Last4(V ar, V ai, V br, V bi, V cr, V ci, V dr, V di, ComplexRow y)
    {
        V acSumRe = ar + cr, acSumIm = ai + ci;
        V acRe = ar - cr, acIm = ai - ci;
        V bdSumRe = br + dr, bdSumIm = bi + di;
        V bdRe = br - dr, bdIm = bi - di;
        (acSumRe + bdSumRe).StoreUnsafe(ref y.Re, 0);
        (acSumIm + bdSumIm).StoreUnsafe(ref y.Im, 0);
        (acRe + bdIm).StoreUnsafe(ref y.Re, 32);
        (acIm - bdRe).StoreUnsafe(ref y.Im, 32);
        (acSumRe - bdSumRe).StoreUnsafe(ref y.Re, 64);
        (acSumIm - bdSumIm).StoreUnsafe(ref y.Im, 64);
        (acRe - bdIm).StoreUnsafe(ref y.Re, 96);
        (acIm + bdRe).StoreUnsafe(ref y.Im, 96);
    }
}
