using Uwb.Sdr.Phy.Coding;
using Uwb.Sdr.Phy.Vectors;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Iterative;

/// <summary>
/// The 24 matrices that products of Alamouti blocks of QPSK can be. With (a + jb, c + jd) for its first row, a block is
/// the unit quaternion (a, b, c, d). Elements 0 to 15 are the blocks themselves, ±½ in each place by the label's bits; 16
/// to 23 are ∓1 in one place.
/// <para>
/// Since (−S)·W = −(S·W), a sum over products splits in two. Of a function f of the elements, the <em>folded</em> form
/// holds f(q) + f(−q) and f(q) − f(−q) side by side for one q of each pair, and folded forms combine half by half: in
/// half the products.
/// </para>
/// </summary>
internal static class AlamoutiGroup
{
    public const int Order = 24;
    public const int Labels = 16;
    public const int Bits = 4;

    private const int Pairs = Order / 2;
    private const int LabelPairs = Labels / 2;

    /// <summary>
    /// The folded form of a function of all the elements is followed by the same for the other element of each pair.
    /// </summary>
    public const int FoldedLength = 2 * Order;

    private static readonly (Complex First, Complex Second)[] Elements = [.. Enumerable.Range(0, Order).Select(Quaternion)];

    /// <summary>At 16·w + s, the element S·W.</summary>
    public static readonly byte[] Next = [.. Elements.SelectMany(w => Elements.Take(Labels).Select(s => Product(s, w)))];

    /// <summary>At 16·w + s, the element that S takes to W.</summary>
    public static readonly byte[] Previous =
    [
        .. Enumerable.Range(0, Order * Labels)
            .Select(i => (byte)Enumerable.Range(0, Order).Single(from => Next[Labels * from + i % Labels] == i / Labels)),
    ];

    private static readonly int[] NextOffsets = FoldedOffsets(Next);
    private static readonly int[] PreviousOffsets = FoldedOffsets(Previous);

    /// <summary>For each element q, exp(2·⟨x, q⟩).</summary>
    public static void Weigh(VectorRow x, VectorRow weights)
    {
        (Vector<float> down, Vector<float> up) = WeighPlace(x, 0, weights);
        (Vector<float> secondDown, Vector<float> secondUp) = WeighPlace(x, 1, weights);
        weights[0] = down * secondDown;
        weights[1] = up * secondDown;
        weights[2] = down * secondUp;
        weights[3] = up * secondUp;
        (down, up) = WeighPlace(x, 2, weights);
        Likelihood.Times(weights, up, weights.From(4));
        Likelihood.Times(weights, down, weights);
        (down, up) = WeighPlace(x, 3, weights);
        Likelihood.Times(weights, up, weights.From(8));
        Likelihood.Times(weights.From(4), up, weights.From(12));
        Likelihood.Times(weights, down, weights);
        Likelihood.Times(weights.From(4), down, weights.From(4));
    }

    /// <summary>Folds a function of the elements.</summary>
    public static void Fold(VectorRow values, VectorRow folded)
    {
        for (nint pair = 0; pair < Pairs; pair++)
        {
            (nint element, nint negative) = ElementsOf(pair);
            Vector<float> plus = values[element];
            Vector<float> minus = values[negative];
            VectorRow parts = folded.From(2 * pair);
            Vector<float> sum = plus + minus;
            parts[0] = sum;
            parts[Order] = sum;
            parts[1] = plus - minus;
            parts[Order + 1] = minus - plus;
        }
    }

    /// <summary>Folds a function of the labels.</summary>
    public static void FoldLabels(VectorRow labels, VectorRow folded)
    {
        for (nint s = 0; s < LabelPairs; s++)
        {
            folded[2 * s] = labels[s] + labels[Labels - 1 - s];
            folded[2 * s + 1] = labels[s] - labels[Labels - 1 - s];
        }
    }

    /// <summary>The two points of the mean block, from weights of the elements and their sum.</summary>
    [MethodImpl(AggressiveInlining)]
    public static (ComplexVector First, ComplexVector Second) Mean(VectorRow w, Vector<float> total)
    {
        // The excess of each label whose last place is −½ over its negative.
        Vector<float> d1 = w[1] - w[14];
        Vector<float> d3 = w[3] - w[12];
        Vector<float> d5 = w[5] - w[10];
        Vector<float> d7 = w[7] - w[8];
        Vector<float> d01 = w[0] - w[15] + d1;
        Vector<float> d23 = w[2] - w[13] + d3;
        Vector<float> d45 = w[4] - w[11] + d5;
        Vector<float> d67 = w[6] - w[9] + d7;
        Vector<float> half = (d01 + d23 + (d45 + d67)) * 0.5f;
        Vector<float> a = d1 + d3 + (d5 + d7) - half + (w[17] - w[16]);
        Vector<float> b = d23 + d67 - half + (w[19] - w[18]);
        Vector<float> c = d45 + d67 - half + (w[21] - w[20]);
        Vector<float> d = w[23] - w[22] - half;
        Vector<float> scale = new Vector<float>(MathF.Sqrt(2)) / total;
        return (new ComplexVector(a, b) * scale, new ComplexVector(c, d) * scale);
    }

    /// <summary>For each element W, twice Σₛ labels(S)·states(S⁻¹·W), from folded forms.</summary>
    public static void Advance(VectorRow labels, VectorRow states, VectorRow result) =>
        Convolve(labels, states, PreviousOffsets, result);

    /// <summary>For each element W, twice Σₛ labels(S)·states(S·W), from folded forms.</summary>
    public static void Retreat(VectorRow labels, VectorRow states, VectorRow result) =>
        Convolve(labels, states, NextOffsets, result);

    /// <summary>For each label S, twice Σ_w before(W)·after(S·W), from folded forms.</summary>
    public static void Correlate(VectorRow before, VectorRow after, VectorRow labels)
    {
        for (nint s = 0; s < LabelPairs; s += 2)
        {
            ref int offsets = ref NextOffsets[s];
            Sums first = default;
            Sums second = default;
            for (nint pair = 0; pair < Pairs; pair++, offsets = ref Unsafe.Add(ref offsets, LabelPairs))
            {
                Vector<float> sum = before[2 * pair];
                Vector<float> difference = before[2 * pair + 1];
                first.Add(sum, difference, ref after.At(offsets));
                second.Add(sum, difference, ref after.At(Unsafe.Add(ref offsets, 1)));
            }

            first.Unfold(ref labels[s], ref labels[Labels - 1 - s]);
            second.Unfold(ref labels[s + 1], ref labels[Labels - 2 - s]);
        }
    }

    // Three pairs at a time keep enough products in flight.
    private static void Convolve(VectorRow labels, VectorRow states, int[] table, VectorRow result)
    {
        for (nint pair = 0; pair < Pairs; pair += 3)
        {
            ref int offsets = ref table[pair * LabelPairs];
            Sums first = default;
            Sums second = default;
            Sums third = default;
            for (nint s = 0; s < LabelPairs; s++, offsets = ref Unsafe.Add(ref offsets, 1))
            {
                Vector<float> sum = labels[2 * s];
                Vector<float> difference = labels[2 * s + 1];
                first.Add(sum, difference, ref states.At(offsets));
                second.Add(sum, difference, ref states.At(Unsafe.Add(ref offsets, LabelPairs)));
                third.Add(sum, difference, ref states.At(Unsafe.Add(ref offsets, 2 * LabelPairs)));
            }

            first.Unfold(result, pair);
            second.Unfold(result, pair + 1);
            third.Unfold(result, pair + 2);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static (Vector<float> Down, Vector<float> Up) WeighPlace(VectorRow x, nint place, VectorRow weights)
    {
        Vector<float> up = FastMath.Exp(x[place]);
        Vector<float> down = Vector<float>.One / up;
        weights[Labels + 2 * place] = down * down;
        weights[Labels + 2 * place + 1] = up * up;
        return (down, up);
    }

    [MethodImpl(AggressiveInlining)]
    private static (nint Element, nint Negative) ElementsOf(nint pair) =>
        pair < LabelPairs ? (pair, Labels - 1 - pair) : (2 * pair, 2 * pair + 1);

    // At 8·pair + s: where a folded form has the element that a table gives for that pair's own element and label s.
    private static int[] FoldedOffsets(byte[] table)
    {
        var places = new int[Order];
        for (int pair = 0; pair < Pairs; pair++)
        {
            places[ElementsOf(pair).Element] = 2 * pair;
            places[ElementsOf(pair).Negative] = Order + 2 * pair;
        }

        int Place(int i) => places[table[Labels * ElementsOf(i / LabelPairs).Element + i % LabelPairs]];
        return [.. Enumerable.Range(0, Pairs * LabelPairs).Select(i => VectorRow.OffsetOf(Place(i)))];
    }

    private static (Complex First, Complex Second) Quaternion(int element)
    {
        double Place(int i)
        {
            if (element < Labels)
                return (element >> i & 1) - 0.5;
            int axis = (element - Labels) / 2;
            int sign = 2 * (element & 1) - 1;
            return axis == i ? sign : 0;
        }

        return (new Complex(Place(0), Place(1)), new Complex(Place(2), Place(3)));
    }

    private static byte Product((Complex First, Complex Second) s, (Complex First, Complex Second) w)
    {
        Complex first = s.First * w.First - s.Second * Complex.Conjugate(w.Second);
        Complex second = s.First * w.Second + s.Second * Complex.Conjugate(w.First);
        return (byte)Array.IndexOf(Elements, (first, second));
    }

    /// <summary>One pair of a folded form, as it is summed.</summary>
    private struct Sums
    {
        private Vector<float> _sum;
        private Vector<float> _difference;

        [MethodImpl(AggressiveInlining)]
        public void Add(Vector<float> sum, Vector<float> difference, ref Vector<float> other)
        {
            _sum = Vector.MultiplyAddEstimate(sum, other, _sum);
            _difference = Vector.MultiplyAddEstimate(difference, Unsafe.Add(ref other, 1), _difference);
        }

        // The smaller of the two is lost in the rounding of the larger, so it is held at that level.
        [MethodImpl(AggressiveInlining)]
        public readonly void Unfold(ref Vector<float> element, ref Vector<float> negative)
        {
            Vector<float> least = _sum * 1e-7f;
            element = Vector.MaxNative(_sum + _difference, least);
            negative = Vector.MaxNative(_sum - _difference, least);
        }

        [MethodImpl(AggressiveInlining)]
        public readonly void Unfold(VectorRow elements, nint pair)
        {
            (nint element, nint negative) = ElementsOf(pair);
            Unfold(ref elements[element], ref elements[negative]);
        }
    }
}
