using System.Numerics;
using System.Runtime.CompilerServices;
using Uwb.Sdr.Radio.Streams;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Loopback.Kernels;

/// <summary>
/// An FFT in place that leaves its bins in an order of its own, which a convolution never needs to know. The samples are a polynomial
/// modulo xᴺ − 1. Each stage splits a remainder modulo x²ᵐ − w² into those modulo xᵐ − w and xᵐ + w: its low half ± w times its high half.
/// So block b of any stage has one twiddle, root b, and its halves are blocks 2b and 2b + 1 of the next.
/// </summary>
internal static class ConvolutionFft
{
    public const int MinSize = 128, MaxSize = 8192;

    private static readonly (float Re, float Im)[] Roots = FindRoots();

    public static void Forward(AlignedRows rows, int row, int size)
    {
        Check(rows, size);
        if (Simd512.IsSupported)
            Kernel<Simd512>.Forward(ref rows.Re(row)[0], ref rows.Im(row)[0], size);
        else
            Kernel<SimdNative>.Forward(ref rows.Re(row)[0], ref rows.Im(row)[0], size);
    }

    /// <summary>Undoes <see cref="Forward"/>, but for a factor of <paramref name="size"/>.</summary>
    public static void Inverse(AlignedRows rows, int row, int size)
    {
        Check(rows, size);
        if (Simd512.IsSupported)
            Kernel<Simd512>.Inverse(ref rows.Re(row)[0], ref rows.Im(row)[0], size);
        else
            Kernel<SimdNative>.Inverse(ref rows.Re(row)[0], ref rows.Im(row)[0], size);
    }

    private static void Check(AlignedRows rows, int size)
    {
        if (!BitOperations.IsPow2(size) || size < MinSize || size > Math.Min(MaxSize, rows.Length))
            throw new ArgumentOutOfRangeException(nameof(size));
    }

    // Root 2b is the square root of root b, and root 2b + 1 that of its negative.
    private static (float Re, float Im)[] FindRoots()
    {
        var roots = new (float Re, float Im)[MaxSize / 2];
        double[] halfTurns = new double[roots.Length];
        for (int block = 0; block < roots.Length; block++)
        {
            halfTurns[block] = (halfTurns[block / 2] + block % 2) / 2;
            (double sin, double cos) = double.SinCosPi(halfTurns[block]);
            roots[block] = ((float)cos, (float)-sin);
        }

        return roots;
    }

    private static class Kernel<T>
        where T : struct, ISimd<T>
    {
        // The twiddles of the stages within vectors: for each pair of vectors, one vector for each stage.
        private static readonly AlignedRows LaneRoots = FindLaneRoots();

        private static int LaneStages => BitOperations.Log2((uint)T.Count);

        public static void Forward(ref float re, ref float im, int size)
        {
            int length = size;
            if (HasOddStage(size))
            {
                Halve(ref re, ref im, size);
                length /= 2;
            }

            for (; length > T.Count; length /= 4)
                SplitBlocks(ref re, ref im, size, length / 4);
            SplitLanes(ref re, ref im, size);
        }

        public static void Inverse(ref float re, ref float im, int size)
        {
            JoinLanes(ref re, ref im, size);
            for (int length = 4 * T.Count; length <= size; length *= 4)
                JoinBlocks(ref re, ref im, size, length / 4);
            if (HasOddStage(size))
                Halve(ref re, ref im, size);
        }

        private static bool HasOddStage(int size) => BitOperations.Log2((uint)(size / T.Count)) % 2 == 1;

        // The first stage, whose twiddle is 1. It is its own inverse.
        private static void Halve(ref float re, ref float im, nint size)
        {
            for (nint i = 0; i < size / 2; i += T.Count)
            {
                ComplexSimd<T> low = ComplexSimd<T>.Load(ref re, ref im, i), high = ComplexSimd<T>.Load(ref re, ref im, i + size / 2);
                (low + high).Store(ref re, ref im, i);
                (low - high).Store(ref re, ref im, i + size / 2);
            }
        }

        // Two stages in one pass.
        private static void SplitBlocks(ref float re, ref float im, nint size, nint quarter)
        {
            for (nint start = 0, block = 0; start < size; start += 4 * quarter, block++)
            {
                ComplexSimd<T> whole = Root(block), low = Root(2 * block), high = Root(2 * block + 1);
                for (nint i = start; i < start + quarter; i += T.Count)
                {
                    var a = ComplexSimd<T>.Load(ref re, ref im, i);
                    var b = ComplexSimd<T>.Load(ref re, ref im, i + quarter);
                    var c = ComplexSimd<T>.Load(ref re, ref im, i + 2 * quarter);
                    var d = ComplexSimd<T>.Load(ref re, ref im, i + 3 * quarter);
                    Split(ref a, ref c, whole);
                    Split(ref b, ref d, whole);
                    Split(ref a, ref b, low);
                    Split(ref c, ref d, high);
                    a.Store(ref re, ref im, i);
                    b.Store(ref re, ref im, i + quarter);
                    c.Store(ref re, ref im, i + 2 * quarter);
                    d.Store(ref re, ref im, i + 3 * quarter);
                }
            }
        }

        private static void JoinBlocks(ref float re, ref float im, nint size, nint quarter)
        {
            for (nint start = 0, block = 0; start < size; start += 4 * quarter, block++)
            {
                ComplexSimd<T> whole = Root(block), low = Root(2 * block), high = Root(2 * block + 1);
                for (nint i = start; i < start + quarter; i += T.Count)
                {
                    var a = ComplexSimd<T>.Load(ref re, ref im, i);
                    var b = ComplexSimd<T>.Load(ref re, ref im, i + quarter);
                    var c = ComplexSimd<T>.Load(ref re, ref im, i + 2 * quarter);
                    var d = ComplexSimd<T>.Load(ref re, ref im, i + 3 * quarter);
                    Join(ref a, ref b, low);
                    Join(ref c, ref d, high);
                    Join(ref a, ref c, whole);
                    Join(ref b, ref d, whole);
                    a.Store(ref re, ref im, i);
                    b.Store(ref re, ref im, i + quarter);
                    c.Store(ref re, ref im, i + 2 * quarter);
                    d.Store(ref re, ref im, i + 3 * quarter);
                }
            }
        }

        // Regrouping two vectors puts the low halves of all their blocks in one, and the high halves in the other.
        // Two pairs go side by side, since one alone would wait on its own results.
        private static void SplitLanes(ref float re, ref float im, nint size)
        {
            ref float rootRe = ref LaneRoots.Re(0)[0], rootIm = ref LaneRoots.Im(0)[0];
            nint pairRoots = LaneStages * T.Count;
            for (nint i = 0, first = 0; i < size; i += 4 * T.Count, first += 2 * pairRoots)
            {
                var a = ComplexSimd<T>.Load(ref re, ref im, i);
                var b = ComplexSimd<T>.Load(ref re, ref im, i + T.Count);
                var c = ComplexSimd<T>.Load(ref re, ref im, i + 2 * T.Count);
                var d = ComplexSimd<T>.Load(ref re, ref im, i + 3 * T.Count);
                SplitPair(ref a, ref b, ComplexSimd<T>.Load(ref rootRe, ref rootIm, first), isFirstStep: true);
                SplitPair(ref c, ref d, ComplexSimd<T>.Load(ref rootRe, ref rootIm, first + pairRoots), isFirstStep: true);
                for (nint root = first + T.Count; root < first + pairRoots; root += T.Count)
                {
                    SplitPair(ref a, ref b, ComplexSimd<T>.Load(ref rootRe, ref rootIm, root), isFirstStep: false);
                    SplitPair(ref c, ref d, ComplexSimd<T>.Load(ref rootRe, ref rootIm, root + pairRoots), isFirstStep: false);
                }

                a.Store(ref re, ref im, i);
                b.Store(ref re, ref im, i + T.Count);
                c.Store(ref re, ref im, i + 2 * T.Count);
                d.Store(ref re, ref im, i + 3 * T.Count);
            }
        }

        private static void JoinLanes(ref float re, ref float im, nint size)
        {
            ref float rootRe = ref LaneRoots.Re(0)[0], rootIm = ref LaneRoots.Im(0)[0];
            nint pairRoots = LaneStages * T.Count;
            for (nint i = 0, first = 0; i < size; i += 4 * T.Count, first += 2 * pairRoots)
            {
                var a = ComplexSimd<T>.Load(ref re, ref im, i);
                var b = ComplexSimd<T>.Load(ref re, ref im, i + T.Count);
                var c = ComplexSimd<T>.Load(ref re, ref im, i + 2 * T.Count);
                var d = ComplexSimd<T>.Load(ref re, ref im, i + 3 * T.Count);
                for (nint root = first + pairRoots - T.Count; root > first; root -= T.Count)
                {
                    JoinPair(ref a, ref b, ComplexSimd<T>.Load(ref rootRe, ref rootIm, root), isFirstStep: false);
                    JoinPair(ref c, ref d, ComplexSimd<T>.Load(ref rootRe, ref rootIm, root + pairRoots), isFirstStep: false);
                }

                JoinPair(ref a, ref b, ComplexSimd<T>.Load(ref rootRe, ref rootIm, first), isFirstStep: true);
                JoinPair(ref c, ref d, ComplexSimd<T>.Load(ref rootRe, ref rootIm, first + pairRoots), isFirstStep: true);
                a.Store(ref re, ref im, i);
                b.Store(ref re, ref im, i + T.Count);
                c.Store(ref re, ref im, i + 2 * T.Count);
                d.Store(ref re, ref im, i + 3 * T.Count);
            }
        }

        [MethodImpl(AggressiveInlining)]
        private static ComplexSimd<T> Root(nint block) => ComplexSimd<T>.Broadcast(Roots[block].Re, Roots[block].Im);

        [MethodImpl(AggressiveInlining)]
        private static void Split(ref ComplexSimd<T> low, ref ComplexSimd<T> high, ComplexSimd<T> root)
        {
            ComplexSimd<T> turned = high * root;
            high = low - turned;
            low += turned;
        }

        [MethodImpl(AggressiveInlining)]
        private static void Join(ref ComplexSimd<T> low, ref ComplexSimd<T> high, ComplexSimd<T> root)
        {
            ComplexSimd<T> difference = low - high;
            low += high;
            high = ComplexSimd<T>.TimesConjugate(difference, root);
        }

        [MethodImpl(AggressiveInlining)]
        private static void SplitPair(ref ComplexSimd<T> a, ref ComplexSimd<T> b, ComplexSimd<T> root, bool isFirstStep)
        {
            (T lowRe, T highRe) = T.Regroup(a.Re, b.Re, isFirstStep);
            (T lowIm, T highIm) = T.Regroup(a.Im, b.Im, isFirstStep);
            a = new(lowRe, lowIm);
            b = new(highRe, highIm);
            Split(ref a, ref b, root);
        }

        [MethodImpl(AggressiveInlining)]
        private static void JoinPair(ref ComplexSimd<T> a, ref ComplexSimd<T> b, ComplexSimd<T> root, bool isFirstStep)
        {
            Join(ref a, ref b, root);
            (T aRe, T bRe) = T.Ungroup(a.Re, b.Re, isFirstStep);
            (T aIm, T bIm) = T.Ungroup(a.Im, b.Im, isFirstStep);
            a = new(aRe, aIm);
            b = new(bRe, bIm);
        }

        // Each stage doubles the blocks that a pair of vectors holds. Regrouping the samples' own numbers shows which is in each lane.
        private static AlignedRows FindLaneRoots()
        {
            var table = new AlignedRows(1, MaxSize / 2 * LaneStages);
            Span<float> re = table.Re(0), im = table.Im(0);
            float[] places = [.. Enumerable.Range(0, 2 * T.Count).Select(place => (float)place)];
            T low = T.Load(ref places[0], 0), high = T.Load(ref places[0], T.Count);
            for (int stage = 0; stage < LaneStages; stage++)
            {
                (low, high) = T.Regroup(low, high, isFirstStep: stage == 0);
                low.Store(ref places[0], 0);
                int blocks = 2 << stage;
                int blockLength = T.Count >> stage;
                for (int i = 0; i < MaxSize / 2; i++)
                {
                    (int pair, int lane) = Math.DivRem(i, T.Count);
                    int at = (pair * LaneStages + stage) * T.Count + lane;
                    (re[at], im[at]) = Roots[pair * blocks + (int)places[lane] / blockLength];
                }
            }

            return table;
        }
    }
}
