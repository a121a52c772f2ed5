using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Uwb.Sdr.Loopback;

/// <summary>The convolution at the heart of the emulator: y[n] += Σⱼ h[j]·x[n − j], on planes.</summary>
internal static class ComplexFir
{
    private interface IWidth<T>
    {
        static abstract int Count { get; }

        static abstract T Broadcast(float value);

        static abstract T Load(ref float source, nint offset);

        static abstract T MultiplyAdd(T a, T b, T c);

        /// <summary>Adds a + sign·b to what is stored.</summary>
        static abstract void Accumulate(T a, float sign, T b, ref float destination, nint offset);
    }

    /// <summary>
    /// Adds <paramref name="count"/> outputs. Input <paramref name="first"/> lines up with the first output, and must have the
    /// filter's length of history before it. Up to 31 outputs past the end are changed too.
    /// </summary>
    public static void Accumulate(
        ReadOnlySpan<float> tapsRe, ReadOnlySpan<float> tapsIm, float[] inputRe, float[] inputIm, int first, int count, Span<float> outputRe, Span<float> outputIm)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(first, tapsRe.Length - 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count + 32, Math.Min(inputRe.Length - first, outputRe.Length));
        if (Vector512.IsHardwareAccelerated)
            Run<Vector512<float>, Wide>(tapsRe, tapsIm, ref inputRe[first], ref inputIm[first], count, ref outputRe[0], ref outputIm[0]);
        else
            Run<Vector<float>, Native>(tapsRe, tapsIm, ref inputRe[first], ref inputIm[first], count, ref outputRe[0], ref outputIm[0]);
    }

    // Two vectors of outputs, with the four real products of each summed apart, keep eight multiply-adds in flight.
    private static void Run<T, TWidth>(ReadOnlySpan<float> tapsRe, ReadOnlySpan<float> tapsIm, ref float xRe, ref float xIm, int count, ref float yRe, ref float yIm)
        where T : struct
        where TWidth : struct, IWidth<T>
    {
        tapsIm = tapsIm[..tapsRe.Length];
        for (nint n = 0; n < count; n += 2 * TWidth.Count)
        {
            T rr0 = default, ii0 = default, ri0 = default, ir0 = default, rr1 = default, ii1 = default, ri1 = default, ir1 = default;
            for (int j = 0; j < tapsRe.Length; j++)
            {
                T hRe = TWidth.Broadcast(tapsRe[j]), hIm = TWidth.Broadcast(tapsIm[j]);
                T re = TWidth.Load(ref xRe, n - j), im = TWidth.Load(ref xIm, n - j);
                (rr0, ii0) = (TWidth.MultiplyAdd(hRe, re, rr0), TWidth.MultiplyAdd(hIm, im, ii0));
                (ri0, ir0) = (TWidth.MultiplyAdd(hRe, im, ri0), TWidth.MultiplyAdd(hIm, re, ir0));
                (re, im) = (TWidth.Load(ref xRe, n - j + TWidth.Count), TWidth.Load(ref xIm, n - j + TWidth.Count));
                (rr1, ii1) = (TWidth.MultiplyAdd(hRe, re, rr1), TWidth.MultiplyAdd(hIm, im, ii1));
                (ri1, ir1) = (TWidth.MultiplyAdd(hRe, im, ri1), TWidth.MultiplyAdd(hIm, re, ir1));
            }

            TWidth.Accumulate(rr0, -1, ii0, ref yRe, n);
            TWidth.Accumulate(ri0, 1, ir0, ref yIm, n);
            TWidth.Accumulate(rr1, -1, ii1, ref yRe, n + TWidth.Count);
            TWidth.Accumulate(ri1, 1, ir1, ref yIm, n + TWidth.Count);
        }
    }

    private readonly struct Wide : IWidth<Vector512<float>>
    {
        public static int Count => Vector512<float>.Count;

        public static Vector512<float> Broadcast(float value) => Vector512.Create(value);

        public static Vector512<float> Load(ref float source, nint offset) => Vector512.LoadUnsafe(ref Unsafe.Add(ref source, offset));

        public static Vector512<float> MultiplyAdd(Vector512<float> a, Vector512<float> b, Vector512<float> c) => Vector512.MultiplyAddEstimate(a, b, c);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static void Accumulate(Vector512<float> a, float sign, Vector512<float> b, ref float destination, nint offset) =>
            (Load(ref destination, offset) + a + b * sign).StoreUnsafe(ref destination, (nuint)offset);
    }

    private readonly struct Native : IWidth<Vector<float>>
    {
        public static int Count => Vector<float>.Count;

        public static Vector<float> Broadcast(float value) => new(value);

        public static Vector<float> Load(ref float source, nint offset) => Vector.LoadUnsafe(ref Unsafe.Add(ref source, offset));

        public static Vector<float> MultiplyAdd(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.MultiplyAddEstimate(a, b, c);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static void Accumulate(Vector<float> a, float sign, Vector<float> b, ref float destination, nint offset) =>
            (Load(ref destination, offset) + a + b * sign).StoreUnsafe(ref destination, (nuint)offset);
    }
}
