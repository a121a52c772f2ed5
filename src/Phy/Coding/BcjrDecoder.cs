using System.Runtime.Intrinsics;
using Uwb.Sdr.Phy.Vectors;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Coding;

/// <summary>
/// The textbook BCJR decoder of the convolutional code, on probabilities: LLRs of the coded bits go in, and their extrinsic LLRs
/// and the decisions come out. With γ a branch's probability, the forward metrics are α′(s′) = Σ α(s)·γ(s, s′), the backward ones
/// β(s) = Σ γ(s, s′)·β′(s′), and a branch's posterior is α·γ·β′.
/// The block is cut into overlapping windows, one to a vector lane, so no step needs a shuffle or a sum across lanes.
/// </summary>
internal sealed class BcjrDecoder
{
    private const int States = 64;
    private const int Width = ConvolutionalCode.BytesPerStep;
    private const int OutputBits = 3;
    private const int Branches = 8;

    // Flips all three outputs.
    private const int Complement = Branches - 1;

    // A window's forward metrics then fit the second-level cache.
    private const int LongestWindow = 208;

    // LLRs are held within this, and every state keeps this much probability, so that no product leaves a float's normal range.
    private const float MaxLlr = 12;
    private const float Floor = 1e-10f;

    // A butterfly's branches carry one triple of outputs or its complement, so there are four kinds, of eight butterflies each.
    private const int Kinds = Branches / 2;
    private const int PerKind = States / 2 / Kinds;

    // Not static: the test for a static field's initialisation would push the kernels' sums out of their registers.
    private readonly Butterfly[] _butterflies =
    [
        .. Enumerable.Range(0, States / 2).Select(Butterfly.From).OrderBy(butterfly => butterfly.Kind),
    ];

    // By step.
    private AlignedFloats _llrs = new(0);
    private AlignedFloats _branches = new(0);
    private AlignedFloats _forward = new(0);

    // Two rows of backward metrics, used in turn.
    private AlignedFloats _backward = new(2 * States * Vector<float>.Count);

    /// <summary>
    /// Takes LLRs, positive for 1, four to a step, for a block that starts and ends in state 0. For outputs A, B and C
    /// it gives the extrinsic LLR; in the fourth place, a number that is positive if the input six steps before was 1.
    /// </summary>
    public void Decode(CodeRate rate, ReadOnlySpan<float> llrs, Span<float> extrinsic)
    {
        int lanes = Vector<float>.Count;
        int steps = llrs.Length / Width;
        int overlap = ConvolutionalCode.MergingSteps(rate);
        int batches = (steps - 1) / (lanes * LongestWindow) + 1;
        int window = (steps - 1) / (lanes * batches) + 1;
        int length = window + 2 * overlap;
        _llrs.ReserveVectors(Width * length);
        _branches.ReserveVectors(Branches * length);
        _forward.ReserveVectors(States * (window + 1));
        for (int first = 0; first < steps; first += lanes * window)
        {
            Load(MemoryMarshal.Cast<float, Vector128<float>>(llrs), first - overlap, window, length);
            Forward(overlap, window);
            Backward(overlap, window);
            Store(MemoryMarshal.Cast<float, Vector128<float>>(extrinsic[..llrs.Length]), first, window, overlap);
        }
    }

    // α′[j] = α[2j]·γ[o] + α[2j + 1]·γ[ō], and α′[j + 32] the same with o and ō exchanged. Each step returns the sum of what it wrote.
    private Vector<float> StepForward(VectorRow now, VectorRow branches, Vector<float> scale, VectorRow next)
    {
        Vector<float> floor = new(Floor);
        Vector<float> total = default;
        ref Butterfly butterfly = ref _butterflies[0];
        for (nint kind = 0; kind < Kinds; kind++)
        {
            Vector<float> same = branches[kind] * scale;
            Vector<float> flipped = branches[kind ^ Complement] * scale;
            for (int i = 0; i < PerKind; i++, butterfly = ref Unsafe.Add(ref butterfly, 1))
            {
                var from = new VectorRow(ref now.At(butterfly.Even));
                Vector<float> straight = Likelihood.Sum(from[0], same, from[1], flipped, floor);
                Vector<float> crossed = Likelihood.Sum(from[0], flipped, from[1], same, floor);
                next.At(butterfly.Straight) = straight;
                next.At(butterfly.Crossed) = crossed;
                total += straight + crossed;
            }
        }

        return total;
    }

    private Vector<float> StepBack(VectorRow later, VectorRow branches, Vector<float> scale, VectorRow now)
    {
        Vector<float> total = default;
        ref Butterfly butterfly = ref _butterflies[0];
        for (nint kind = 0; kind < Kinds; kind++)
        {
            Vector<float> same = branches[kind] * scale;
            Vector<float> flipped = branches[kind ^ Complement] * scale;
            for (int i = 0; i < PerKind; i++, butterfly = ref Unsafe.Add(ref butterfly, 1))
            {
                var pair = new VectorRow(ref now.At(butterfly.Even));
                total += Recurse(later.At(butterfly.Straight), later.At(butterfly.Crossed), same, flipped, pair);
            }
        }

        return total;
    }

    // As StepBack, and it also sums α·γ·β by the branch's outputs, and by the oldest bit of its first state.
    private Vector<float> StepBackAndDecide(
        VectorRow later, VectorRow branches, Vector<float> scale, VectorRow now, VectorRow forward, out Vector<float> decision)
    {
        Vector<float> total = default;
        Vector<float> oddLessEven = default;
        ref Butterfly butterfly = ref _butterflies[0];
        for (nint kind = 0; kind < Kinds; kind++)
        {
            Vector<float> same = branches[kind] * scale;
            Vector<float> flipped = branches[kind ^ Complement] * scale;
            Vector<float> evenSame = default, oddSame = default, evenFlipped = default, oddFlipped = default;
            for (int i = 0; i < PerKind; i++, butterfly = ref Unsafe.Add(ref butterfly, 1))
            {
                nint even = butterfly.Even;
                Vector<float> straight = later.At(butterfly.Straight), crossed = later.At(butterfly.Crossed);
                Vector<float> fromEven = forward.At(even);
                Vector<float> fromOdd = forward.From(1).At(even);
                total += Recurse(straight, crossed, same, flipped, new(ref now.At(even)));
                evenSame = Vector.MultiplyAddEstimate(fromEven, straight, evenSame);
                oddSame = Vector.MultiplyAddEstimate(fromOdd, crossed, oddSame);
                evenFlipped = Vector.MultiplyAddEstimate(fromEven, crossed, evenFlipped);
                oddFlipped = Vector.MultiplyAddEstimate(fromOdd, straight, oddFlipped);
            }

            // The branch probabilities make way for the posteriors.
            branches[kind] = same * (evenSame + oddSame);
            branches[kind ^ Complement] = flipped * (evenFlipped + oddFlipped);
            oddLessEven = Likelihood.Sum(same, oddSame - evenSame, flipped, oddFlipped - evenFlipped, oddLessEven);
        }

        decision = oddLessEven;
        return total;
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector<float> Recurse(
        Vector<float> straight, Vector<float> crossed, Vector<float> same, Vector<float> flipped, VectorRow pair)
    {
        Vector<float> even = Likelihood.Sum(straight, same, crossed, flipped, new Vector<float>(Floor));
        Vector<float> odd = Likelihood.Sum(straight, flipped, crossed, same, new Vector<float>(Floor));
        pair[0] = even;
        pair[1] = odd;
        return even + odd;
    }

    private Span<Vector<float>> Llrs(int step) => _llrs.Vectors(Width * step, Width);

    private Span<Vector<float>> BranchesAt(int step) => _branches.Vectors(Branches * step, Branches);

    private Span<Vector<float>> ForwardAt(int row) => _forward.Vectors(States * row, States);

    // Lane n takes the steps from first + n·window. Certain zeros before and after the block hold its ends in state 0.
    private void Load(ReadOnlySpan<Vector128<float>> steps, int first, int window, int length)
    {
        Span<Vector128<float>> inLanes = MemoryMarshal.Cast<Vector<float>, Vector128<float>>(_llrs.Vectors(0, Width * length));
        int lanes = Vector<float>.Count;
        for (int lane = 0; lane < lanes; lane++)
        {
            for (int t = 0, step = first + lane * window; t < length; t++, step++)
                inLanes[t * lanes + lane] = (uint)step < (uint)steps.Length ? steps[step] : Vector128.Create(-MaxLlr);
        }

        for (int t = 0; t < length; t++)
        {
            VectorRow llrs = Llrs(t);
            ref float floats = ref Unsafe.As<Vector<float>, float>(ref llrs[0]);
            (NativeLanes a, NativeLanes b, NativeLanes c, _) = NativeLanes.LoadUnzipped(ref floats);
            llrs[0] = Likelihood.Clamp(a.Value, MaxLlr);
            llrs[1] = Likelihood.Clamp(b.Value, MaxLlr);
            llrs[2] = Likelihood.Clamp(c.Value, MaxLlr);
            Likelihood.OfLabels(llrs, OutputBits, BranchesAt(t));
        }
    }

    private void Store(Span<Vector128<float>> steps, int first, int window, int overlap)
    {
        for (int t = overlap; t < overlap + window; t++)
        {
            VectorRow llrs = Llrs(t);
            Likelihood.Extrinsic(BranchesAt(t), OutputBits, llrs);
            ref float floats = ref Unsafe.As<Vector<float>, float>(ref llrs[0]);
            NativeLanes.StoreZipped(new(llrs[0]), new(llrs[1]), new(llrs[2]), new(llrs[3]), ref floats);
        }

        Span<Vector<float>> ownSteps = _llrs.Vectors(Width * overlap, Width * window);
        Span<Vector128<float>> inLanes = MemoryMarshal.Cast<Vector<float>, Vector128<float>>(ownSteps);
        int lanes = Vector<float>.Count;
        for (int lane = 0; lane < lanes; lane++)
        {
            for (int t = 0, step = first + lane * window; t < window && step < steps.Length; t++, step++)
                steps[step] = inLanes[t * lanes + lane];
        }
    }

    // The overlap, an even number of steps, only goes to and fro between the first two rows.
    private void Forward(int overlap, int window)
    {
        ForwardAt(0).Fill(Vector<float>.One);
        Vector<float> total = new(States);
        for (int t = 0; t < overlap; t++)
            total = StepForward(ForwardAt(t & 1), BranchesAt(t), Vector<float>.One / total, ForwardAt(~t & 1));
        for (int row = 0; row < window - 1; row++)
            total = StepForward(ForwardAt(row), BranchesAt(overlap + row), Vector<float>.One / total, ForwardAt(row + 1));
    }

    private void Backward(int overlap, int window)
    {
        Span<Vector<float>> both = _backward.Vectors(0, 2 * States);
        both.Fill(Vector<float>.One);
        Vector<float> total = new(States);
        for (int t = window + 2 * overlap - 1; t >= overlap; t--)
        {
            VectorRow later = both[(States * (t & 1))..];
            VectorRow now = both[(States * (~t & 1))..];
            Vector<float> scale = Vector<float>.One / total;
            total = t < overlap + window
                ? StepBackAndDecide(later, BranchesAt(t), scale, now, ForwardAt(t - overlap), out Llrs(t)[OutputBits])
                : StepBack(later, BranchesAt(t), scale, now);
        }
    }

    /// <summary>States 2j and 2j + 1, and the two that they lead to, as offsets.</summary>
    /// <param name="Kind">The outputs from the even state to <paramref name="Straight"/>, and from the odd one to the other.</param>
    /// <param name="Even">State 2j.</param>
    /// <param name="Straight">State j or j + 32.</param>
    /// <param name="Crossed">The other of the two.</param>
    private readonly record struct Butterfly(int Kind, int Even, int Straight, int Crossed)
    {
        public static Butterfly From(int j)
        {
            int outputs = ConvolutionalCode.Outputs(2 * j);
            int straight = outputs < Kinds ? j : j + States / 2;
            int crossed = straight ^ (States / 2);
            int kind = Math.Min(outputs, outputs ^ Complement);
            return new(kind, VectorRow.OffsetOf(2 * j), VectorRow.OffsetOf(straight), VectorRow.OffsetOf(crossed));
        }
    }
}
