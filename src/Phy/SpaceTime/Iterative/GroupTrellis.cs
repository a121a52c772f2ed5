using static Uwb.Sdr.Phy.AlamoutiGroup;

namespace Uwb.Sdr.Phy;

/// <summary>
/// The inner decoder of <c>dstfc</c> with QPSK. On each tone the block sent is one of 24, and the data steps from one to the next, so
/// forward-backward over that trellis decodes it coherently. The channel comes from <see cref="BlindChannel"/>, which each pass improves.
/// </summary>
internal sealed class GroupTrellis : IInnerDecoder
{
    // These keep every product within a float's normal range.
    private const float MaxPrior = 9, MaxEvidence = 5, Floor = 1e-9f;

    private static readonly int Vectors = (Numerology.DataTones - 1) / Vector<float>.Count + 1;

    private readonly BlindChannel _channel = new();
    private readonly Vector<float>[] _backward = new Vector<float>[3 * Vectors * Order];

    // By block and vector of tones: the chance of each state given the blocks so far, and the matched filter's four outputs as evidence.
    private Vector<float>[] _forward = [], _evidence = [];
    private bool _isFirstPass;

    public void Start(ReceivedPayload payload, double turnPerBlock, double toneSnr)
    {
        FrameLayout layout = payload.Layout;
        if (_forward.Length < layout.Blocks * Vectors * Order)
            (_forward, _evidence) = (new Vector<float>[layout.Blocks * Vectors * Order], new Vector<float>[layout.Blocks * Vectors * Bits]);
        _channel.Start(payload, turnPerBlock, toneSnr);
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

        _backward.AsSpan().Fill(Vector<float>.One);
        for (int block = layout.Blocks - 1; block >= 0; block--)
        {
            if (layout.Previous(block) is null)
                continue;
            StepBack(payload, prior, block);
            _channel.Observe(payload, block);
        }

        _isFirstPass = false;
    }

    private static void Normalize(Span<Vector<float>> weights)
    {
        Vector<float> total = default;
        foreach (Vector<float> weight in weights)
            total += weight;
        Vector<float> scale = Vector<float>.One / total;
        foreach (ref Vector<float> weight in weights)
            weight = Vector.MultiplyAddEstimate(weight, scale, new Vector<float>(Floor));
    }

    // Leaves the two points of the mean block in the payload.
    private static void StoreMean(ReadOnlySpan<Vector<float>> chances, Payload payload, int tone)
    {
        ComplexRow first = payload.Points[0], second = payload.Points[1];
        first[tone] = new ComplexVector(Moment(chances, 0), Moment(chances, 1)) * MathF.Sqrt(2);
        second[tone] = new ComplexVector(Moment(chances, 2), Moment(chances, 3)) * MathF.Sqrt(2);
    }

    private static void LoadPrior(SoftGrid prior, int dataBlock, int tone, Span<Vector<float>> ratios, Span<Vector<float>> labels)
    {
        for (int bit = 0; bit < Bits; bit++)
            ratios[bit] = Likelihood.Clamp(prior[2 * dataBlock + bit / 2, bit % 2][tone], MaxPrior);
        Likelihood.OfLabels(ratios, labels);
    }

    // Σ over s of labels[s]·states[table[s]].
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Gather(ReadOnlySpan<Vector<float>> labels, ReadOnlySpan<Vector<float>> states, ReadOnlySpan<byte> table)
    {
        Vector<float> even = default, odd = default;
        for (int s = 0; s < Labels; s += 2)
            (even, odd) = (Vector.MultiplyAddEstimate(labels[s], states[table[s]], even), Vector.MultiplyAddEstimate(labels[s + 1], states[table[s + 1]], odd));
        return even + odd;
    }

    private Span<Vector<float>> Forward(int block, int vector) => _forward.AsSpan((block * Vectors + vector) * Order, Order);

    private Span<Vector<float>> Evidence(int block, int vector) => _evidence.AsSpan((block * Vectors + vector) * Bits, Bits);

    private void BeginChain(ReceivedPayload payload, int block)
    {
        ReadOnlySpan<int> slots = payload.Layout.SlotsOf(block);
        ComplexRow first = KnownSymbols.Row(slots[0]), second = KnownSymbols.Row(slots[1]);
        for (int vector = 0, tone = 0; vector < Vectors; vector++, tone += Vector<float>.Count)
        {
            const float Certain = MaxEvidence * 1.4f;
            Weigh([first[tone].Re * Certain, first[tone].Im * Certain, second[tone].Re * Certain, second[tone].Im * Certain], Forward(block, vector));
            Normalize(Forward(block, vector));
        }

        first.CopyTo(payload.Points[0], RowGrid.RowLength);
        second.CopyTo(payload.Points[1], RowGrid.RowLength);
        _channel.Observe(payload, block);
    }

    // A block W has the likelihood exp(2·Re tr(Yᴴ·W·H)/noise) = exp(2√2·⟨z, q⟩/noise).
    private void StepForward(ReceivedPayload payload, SoftGrid prior, int block)
    {
        Span<Vector<float>> ratios = stackalloc Vector<float>[Bits], labels = stackalloc Vector<float>[Labels];
        float scale = (float)(Math.Sqrt(2) / _channel.NoisePower);
        for (int vector = 0, tone = 0; vector < Vectors; vector++, tone += Vector<float>.Count)
        {
            ComplexVector first = payload.Matched[0][tone] * scale, second = payload.Matched[1][tone] * scale;
            Vector<float> limit = Vector.MinNative(Vector<float>.One, new Vector<float>(2 * MaxEvidence) / Vector.SquareRoot(first.Power + second.Power + new Vector<float>(Floor)));
            Span<Vector<float>> evidence = Evidence(block, vector), now = Forward(block, vector), before = Forward(payload.Layout.Previous(block)!.Value, vector);
            (evidence[0], evidence[1], evidence[2], evidence[3]) = (first.Re * limit, first.Im * limit, second.Re * limit, second.Im * limit);

            LoadPrior(prior, payload.Layout.DataBlock(block), tone, ratios, labels);
            Weigh(evidence, now);
            for (int state = 0; state < Order; state++)
                now[state] *= Gather(labels, before, Previous.AsSpan(Labels * state, Labels));
            Normalize(now);
            if (_isFirstPass)
                StoreMean(now, payload, tone);
        }
    }

    private void StepBack(ReceivedPayload payload, SoftGrid prior, int block)
    {
        Span<Vector<float>> ratios = stackalloc Vector<float>[Bits], labels = stackalloc Vector<float>[Labels], byLabel = stackalloc Vector<float>[Labels], ahead = stackalloc Vector<float>[Order];
        int dataBlock = payload.Layout.DataBlock(block);
        for (int vector = 0, tone = 0; vector < Vectors; vector++, tone += Vector<float>.Count)
        {
            Span<Vector<float>> backward = _backward.AsSpan((payload.Layout.Band(block) * Vectors + vector) * Order, Order);
            Span<Vector<float>> now = Forward(block, vector), before = Forward(payload.Layout.Previous(block)!.Value, vector);
            for (int state = 0; state < Order; state++)
                ahead[state] = now[state] * backward[state];
            Normalize(ahead);
            StoreMean(ahead, payload, tone);

            Weigh(Evidence(block, vector), ahead);
            for (int state = 0; state < Order; state++)
                ahead[state] *= backward[state];
            Normalize(ahead);
            LoadPrior(prior, dataBlock, tone, ratios, labels);
            byLabel.Clear();
            for (int state = 0; state < Order; state++)
            {
                ReadOnlySpan<byte> next = Next.AsSpan(Labels * state, Labels);
                backward[state] = Gather(labels, ahead, next);
                for (int s = 0; s < Labels; s++)
                    byLabel[s] = Vector.MultiplyAddEstimate(before[state], ahead[next[s]], byLabel[s]);
            }

            Likelihood.Extrinsic(byLabel, labels, ratios);
            for (int bit = 0; bit < Bits; bit++)
            {
                RealRow soft = payload.Bits[2 * dataBlock + bit / 2, bit % 2];
                soft[tone] = ratios[bit];
            }
        }
    }
}
