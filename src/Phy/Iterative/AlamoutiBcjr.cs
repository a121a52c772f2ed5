using Uwb.Sdr.Phy.Coding;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;
using static Uwb.Sdr.Phy.Iterative.AlamoutiGroup;

namespace Uwb.Sdr.Phy.Iterative;

/// <summary>
/// The inner decoder of <c>dstfc</c> with QPSK. It takes the tones and each bit's prior LLR, and gives extrinsic LLRs. On
/// each tone the block sent is one of 24, and the data steps from one to the next by Wₜ = Sₜ·Wₜ₋₁ (the dstfc paper,
/// eq. (10)), so the textbook BCJR algorithm over that trellis decodes it coherently. That use of it is our own. The
/// channel comes from <see cref="BlindChannel"/>, which each pass improves.
/// <para>
/// With γₜ(W) the likelihood of a block, the forward metric is αₜ(W) = γₜ(W)·Σₛ P(S)·αₜ₋₁(S⁻¹·W), the backward one is
/// βₜ₋₁(W) = Σₛ P(S)·γₜ(S·W)·βₜ(S·W), and the posterior of S is P(S)·Σ αₜ₋₁(W)·γₜ(S·W)·βₜ(S·W) over all W.
/// </para>
/// </summary>
internal sealed class AlamoutiBcjr : IInnerDecoder
{
    // These keep every product within a float's normal range.
    private const float MaxPrior = 9;
    private const float MaxEvidence = 5;
    private const float Floor = 1e-9f;

    private static readonly int Vectors = (Numerology.DataTones - 1) / Vector<float>.Count + 1;

    private readonly BlindChannel _channel = new();
    private readonly AlignedFloats _backward = new(Numerology.Bands * Vectors * Order * Vector<float>.Count);
    private readonly AlignedFloats _scratch = new(Scratch.Length * Vector<float>.Count);

    // By block and vector of tones: the probability of each state given the blocks so far, and the matched filter's four
    // outputs as evidence.
    private AlignedFloats _forward = new(0);
    private AlignedFloats _evidence = new(0);
    private bool _isFirstPass;

    public void Start(ReceivedPayload payload, double dopplerRadiansPerBlock, double toneSnr)
    {
        FrameLayout layout = payload.Layout;
        _forward.ReserveVectors(layout.Blocks * Vectors * Order);
        _evidence.ReserveVectors(layout.Blocks * Vectors * Bits);
        _channel.Start(payload, dopplerRadiansPerBlock, toneSnr);
        _isFirstPass = true;
        for (int block = 0; block < layout.Blocks; block++)
        {
            if (layout.Previous(block) is null)
                BeginChain(payload, block);
        }
    }

    public void Decode(ReceivedPayload payload, SoftGrid prior)
    {
        FrameLayout layout = payload.Layout;
        if (!_isFirstPass)
            _channel.LookAhead();
        for (int position = 1; position < _channel.Positions; position++)
        {
            _channel.Estimate(position);
            foreach (int block in _channel.BlocksAt(position))
            {
                BlockChannel filter = payload.Weigh(block, _channel.Response, RowGrid.Range(2 * layout.Band(block), 2));
                CodeMatrix.Alamouti.Match(payload.Tones, layout.SlotsOf(block), filter.Response, filter.Rows, payload.Matched);
                StepForward(payload, prior, block);

                // With no pass behind it, the first has to learn the channel as it goes.
                if (_isFirstPass)
                    _channel.Observe(payload, block);
            }
        }

        _backward.Vectors(0, Numerology.Bands * Vectors * Order).Fill(Vector<float>.One);
        for (int block = layout.Blocks - 1; block >= 0; block--)
        {
            if (layout.Previous(block) is null)
                continue;
            StepBack(payload, prior, block);
            _channel.Observe(payload, block);
        }

        _isFirstPass = false;
    }

    // Returns the products' sum. The count is a multiple of 4.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Multiply(VectorRow a, VectorRow b, int count, VectorRow products)
    {
        Vector<float> total = default;
        for (nint i = 0; i < count; i += 4)
        {
            VectorRow x = a.From(i);
            VectorRow y = b.From(i);
            VectorRow product = products.From(i);
            Vector<float> first = x[0] * y[0];
            product[0] = first;
            Vector<float> second = x[1] * y[1];
            product[1] = second;
            Vector<float> third = x[2] * y[2];
            product[2] = third;
            Vector<float> fourth = x[3] * y[3];
            product[3] = fourth;
            total += first + second + (third + fourth);
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Normalize(VectorRow weights, Vector<float> total)
    {
        Vector<float> scale = Vector<float>.One / total;
        for (nint state = 0; state < Order; state += 2)
        {
            weights[state] = Vector.MultiplyAddEstimate(weights[state], scale, new Vector<float>(Floor));
            weights[state + 1] = Vector.MultiplyAddEstimate(weights[state + 1], scale, new Vector<float>(Floor));
        }
    }

    // Leaves the two points of the mean block in the payload.
    private static void StoreMean(VectorRow weights, Vector<float> total, Payload payload, int tone)
    {
        ComplexRow first = payload.Points[0];
        ComplexRow second = payload.Points[1];
        (first[tone], second[tone]) = Mean(weights, total);
    }

    private static void LoadPrior(SoftGrid prior, int dataBlock, int tone, Scratch scratch)
    {
        for (int bit = 0; bit < Bits; bit++)
            scratch.Llrs[bit] = Likelihood.Clamp(prior[2 * dataBlock + bit / 2, bit % 2][tone], MaxPrior);
        Likelihood.OfLabels(scratch.Llrs, Bits, scratch.Priors);
        FoldLabels(scratch.Priors, scratch.FoldedPriors);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SetEvidence(VectorRow evidence, ComplexVector first, ComplexVector second)
    {
        evidence[0] = first.Re;
        evidence[1] = first.Im;
        evidence[2] = second.Re;
        evidence[3] = second.Im;
    }

    private VectorRow Forward(int block) => _forward.Vectors(block * Vectors * Order, Vectors * Order);

    private VectorRow Evidence(int block) => _evidence.Vectors(block * Vectors * Bits, Vectors * Bits);

    private void BeginChain(ReceivedPayload payload, int block)
    {
        // A known point is ±1/√2 on each axis, so this brings its evidence just under the limit.
        const float Certain = MaxEvidence * 1.4f;
        ReadOnlySpan<int> slots = payload.Layout.SlotsOf(block);
        ComplexRow first = KnownSymbols.Row(slots[0]);
        ComplexRow second = KnownSymbols.Row(slots[1]);
        for (int vector = 0, tone = 0; vector < Vectors; vector++, tone += Vector<float>.Count)
        {
            VectorRow evidence = Evidence(block).From(vector * Bits);
            VectorRow now = Forward(block).From(vector * Order);
            SetEvidence(evidence, first[tone] * Certain, second[tone] * Certain);
            Weigh(evidence, now);
            Vector<float> total = default;
            for (int state = 0; state < Order; state++)
                total += now[state];
            Normalize(now, total);
        }

        first.CopyTo(payload.Points[0], RowGrid.RowLength);
        second.CopyTo(payload.Points[1], RowGrid.RowLength);
        _channel.Observe(payload, block);
    }

    // A block W has the likelihood exp(2·Re tr(Yᴴ·W·H)/noise) = exp(2√2·⟨z, q⟩/noise).
    private void StepForward(ReceivedPayload payload, SoftGrid prior, int block)
    {
        var scratch = new Scratch(_scratch.Vectors(0, Scratch.Length));
        int previous = payload.Layout.Previous(block)!.Value;
        int dataBlock = payload.Layout.DataBlock(block);
        float scale = (float)(Math.Sqrt(2) / _channel.NoisePower);
        for (int vector = 0, tone = 0; vector < Vectors; vector++, tone += Vector<float>.Count)
        {
            VectorRow evidence = Evidence(block).From(vector * Bits);
            VectorRow now = Forward(block).From(vector * Order);
            ComplexVector first = payload.Matched[0][tone] * scale;
            ComplexVector second = payload.Matched[1][tone] * scale;
            Vector<float> size = Vector.SquareRoot(first.Power + second.Power + new Vector<float>(Floor));
            Vector<float> limit = Vector.MinNative(Vector<float>.One, new Vector<float>(2 * MaxEvidence) / size);
            SetEvidence(evidence, first * limit, second * limit);

            LoadPrior(prior, dataBlock, tone, scratch);
            Fold(Forward(previous).From(vector * Order), scratch.Before);
            Advance(scratch.FoldedPriors, scratch.Before, scratch.Weights);
            Weigh(evidence, now);
            Vector<float> total = Multiply(now, scratch.Weights, Order, now);
            Normalize(now, total);
            if (_isFirstPass)
                StoreMean(now, Vector<float>.One, payload, tone);
        }
    }

    private void StepBack(ReceivedPayload payload, SoftGrid prior, int block)
    {
        var scratch = new Scratch(_scratch.Vectors(0, Scratch.Length));
        VectorRow weights = scratch.Weights;
        int previous = payload.Layout.Previous(block)!.Value;
        int dataBlock = payload.Layout.DataBlock(block);
        int band = payload.Layout.Band(block);
        for (int vector = 0, tone = 0; vector < Vectors; vector++, tone += Vector<float>.Count)
        {
            VectorRow backward = _backward.Vectors((band * Vectors + vector) * Order, Order);

            // The posterior of the block sent, α·β, for the channel estimate.
            Vector<float> total = Multiply(Forward(block).From(vector * Order), backward, Order, weights);
            StoreMean(weights, total, payload, tone);

            // β one block earlier.
            Weigh(Evidence(block).From(vector * Bits), weights);
            total = Multiply(weights, backward, Order, weights);
            Normalize(weights, total);
            Fold(weights, scratch.After);
            LoadPrior(prior, dataBlock, tone, scratch);
            Retreat(scratch.FoldedPriors, scratch.After, backward);

            // The posterior of each label, and from it the extrinsic LLRs.
            Fold(Forward(previous).From(vector * Order), scratch.Before);
            Correlate(scratch.Before, scratch.After, weights);
            Multiply(weights, scratch.Priors, Labels, weights);
            Likelihood.Extrinsic(weights, Bits, scratch.Llrs);
            for (int bit = 0; bit < Bits; bit++)
            {
                RealRow soft = payload.Bits[2 * dataBlock + bit / 2, bit % 2];
                soft[tone] = scratch.Llrs[bit];
            }
        }
    }

    /// <summary>What one step needs for one vector of tones.</summary>
    private readonly ref struct Scratch(Span<Vector<float>> vectors)
    {
        public const int Length = Bits + 2 * Labels + Order + 2 * FoldedLength;

        private readonly VectorRow _vectors = vectors;

        public VectorRow Llrs => _vectors;

        public VectorRow Priors => Llrs.From(Bits);

        public VectorRow FoldedPriors => Priors.From(Labels);

        public VectorRow Weights => FoldedPriors.From(Labels);

        /// <summary>Folded: the forward metrics before the step.</summary>
        public VectorRow Before => Weights.From(Order);

        /// <summary>Folded: the backward metrics after it, with its block's likelihood.</summary>
        public VectorRow After => Before.From(FoldedLength);
    }
}
