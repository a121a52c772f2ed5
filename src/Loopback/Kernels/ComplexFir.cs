using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Loopback.Kernels;

/// <summary>Direct convolution, for short filters: y[n] += Σⱼ h[j]·x[n − j], on planes.</summary>
internal static class ComplexFir
{
    /// <summary>
    /// Adds <paramref name="count"/> outputs. Input <paramref name="first"/> lines up with the first output, and must have the
    /// filter's length of history before it. Up to 31 outputs past the end are changed too.
    /// </summary>
    public static void Accumulate(
        ReadOnlySpan<float> tapsRe, ReadOnlySpan<float> tapsIm, float[] inputRe, float[] inputIm, int first, int count,
        Span<float> outputRe, Span<float> outputIm)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(first, tapsRe.Length - 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count + 32, Math.Min(inputRe.Length - first, outputRe.Length));
        if (Simd512.IsSupported)
            Run<Simd512>(tapsRe, tapsIm, ref inputRe[first], ref inputIm[first], count, ref outputRe[0], ref outputIm[0]);
        else
            Run<SimdNative>(tapsRe, tapsIm, ref inputRe[first], ref inputIm[first], count, ref outputRe[0], ref outputIm[0]);
    }

    private static void Run<T>(
        ReadOnlySpan<float> tapsRe, ReadOnlySpan<float> tapsIm, ref float xRe, ref float xIm, int count, ref float yRe, ref float yIm)
        where T : struct, ISimd<T>
    {
        tapsIm = tapsIm[..tapsRe.Length];
        for (nint n = 0; n < count; n += 2 * T.Count)
        {
            var low = ComplexSimd<T>.Load(ref yRe, ref yIm, n);
            var high = ComplexSimd<T>.Load(ref yRe, ref yIm, n + T.Count);
            for (int j = 0; j < tapsRe.Length; j++)
            {
                var tap = ComplexSimd<T>.Broadcast(tapsRe[j], tapsIm[j]);
                low += tap * ComplexSimd<T>.Load(ref xRe, ref xIm, n - j);
                high += tap * ComplexSimd<T>.Load(ref xRe, ref xIm, n - j + T.Count);
            }

            low.Store(ref yRe, ref yIm, n);
            high.Store(ref yRe, ref yIm, n + T.Count);
        }
    }
}
