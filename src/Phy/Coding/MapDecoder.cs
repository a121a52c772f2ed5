namespace Uwb.Sdr.Phy;

/// <summary>
/// The soft-output decoder of the convolutional code: forward-backward over its trellis, on probabilities. The block is cut into
/// overlapping windows, one to a vector lane, so no step needs a shuffle or a sum across lanes.
/// </summary>
internal sealed class MapDecoder
{
    private const int States = 64, Width = ConvolutionalCode.BytesPerStep, LongestWindow = 320;

    // Ratios are held within this, and every state keeps this much chance, so that no product leaves a float's normal range.
    private const float MaxRatio = 12, Floor = 1e-10f;

    // The outputs on the branch from state 2j into state j. The butterfly's other branches have these or their complement.
    private static readonly byte[] Outputs = [.. Enumerable.Range(0, States / 2).Select(j => (byte)ConvolutionalCode.Outputs(2 * j))];

    private Vector<float>[] _ratios = [], _branches = [], _forward = [];

    /// <summary>
    /// Takes log-likelihood ratios, positive for 1, four to a step, for a block that starts and ends in state 0. For outputs A, B and C
    /// it gives what all the other bits say of each; in the fourth place, a number that is positive if the input six steps before was 1.
    /// </summary>
    public void Decode(CodeRate rate, ReadOnlySpan<float> ratios, Span<float> extrinsic)
    {
        int lanes = Vector<float>.Count, steps = ratios.Length / Width, overlap = ConvolutionalCode.MergingSteps(rate);
        int batches = (steps - 1) / (lanes * LongestWindow) + 1, window = (steps - 1) / (lanes * batches) + 1, length = window + 2 * overlap;
        if (_forward.Length < States * length)
            (_ratios, _branches, _forward) = (new Vector<float>[Width * length], new Vector<float>[8 * length], new Vector<float>[States * length]);

        Span<float> inLanes = MemoryMarshal.Cast<Vector<float>, float>(_ratios.AsSpan());
        for (int first = 0; first < steps; first += lanes * window)
        {
            // Certain zeros before and after the block hold its ends in state 0.
            for (int lane = 0; lane < lanes; lane++)
            {
                for (int i = 0, from = Width * (first + lane * window - overlap); i < Width * length; i++, from++)
                    inLanes[i * lanes + lane] = (uint)from < (uint)ratios.Length ? ratios[from] : -MaxRatio;
            }

            Weigh(length);
            Forward(overlap + window);
            Backward(length, overlap, overlap + window);
            for (int lane = 0; lane < lanes; lane++)
            {
                for (int i = Width * overlap, to = Width * (first + lane * window); i < Width * (overlap + window) && to < ratios.Length; i++, to++)
                    extrinsic[to] = inLanes[i * lanes + lane];
            }
        }
    }

    private void Weigh(int steps)
    {
        for (int t = 0; t < steps; t++)
        {
            for (int output = 0; output < 3; output++)
                _ratios[Width * t + output] = Likelihood.Clamp(_ratios[Width * t + output], MaxRatio);
            Likelihood.OfLabels(_ratios.AsSpan(Width * t, 3), _branches.AsSpan(8 * t, 8));
        }
    }

    // α′[j] = α[2j]·γ[o] + α[2j + 1]·γ[ō], and α′[j + 32] the same with o and ō exchanged.
    private void Forward(int steps)
    {
        _forward.AsSpan(0, States).Fill(Vector<float>.One);
        Vector<float> floor = new(Floor), total = new(States);
        for (int t = 0; t < steps - 1; t++)
        {
            Span<Vector<float>> now = _forward.AsSpan(States * t, States), next = _forward.AsSpan(States * (t + 1), States), branches = _branches.AsSpan(8 * t, 8);
            Vector<float> scale = Vector<float>.One / total;
            total = default;
            for (int j = 0; j < States / 2; j++)
            {
                Vector<float> same = branches[Outputs[j]], flipped = branches[Outputs[j] ^ 7], even = now[2 * j] * scale, odd = now[2 * j + 1] * scale;
                Vector<float> zero = Likelihood.Sum(even, same, odd, flipped, floor), one = Likelihood.Sum(even, flipped, odd, same, floor);
                (next[j], next[j + States / 2], total) = (zero, one, total + (zero + one));
            }
        }
    }

    // Replaces the ratios of the steps from first up to end.
    private void Backward(int steps, int first, int end)
    {
        Span<Vector<float>> later = stackalloc Vector<float>[States], now = stackalloc Vector<float>[States], byOutputs = stackalloc Vector<float>[8];
        later.Fill(Vector<float>.One);
        Vector<float> floor = new(Floor), total = new(States);
        for (int t = steps - 1; t >= first; t--)
        {
            Span<Vector<float>> forward = _forward.AsSpan(States * Math.Min(t, end - 1), States), branches = _branches.AsSpan(8 * t, 8);
            Vector<float> scale = Vector<float>.One / total, inEven = default, inOdd = default;
            total = default;
            byOutputs.Clear();
            for (int j = 0; j < States / 2; j++)
            {
                int outputs = Outputs[j];
                Vector<float> same = branches[outputs], flipped = branches[outputs ^ 7], zero = later[j] * scale, one = later[j + States / 2] * scale;
                Vector<float> even = Likelihood.Sum(zero, same, one, flipped, floor), odd = Likelihood.Sum(zero, flipped, one, same, floor);
                (now[2 * j], now[2 * j + 1], total) = (even, odd, total + (even + odd));
                byOutputs[outputs] = Likelihood.Sum(forward[2 * j], zero, forward[2 * j + 1], one, byOutputs[outputs]);
                byOutputs[outputs ^ 7] = Likelihood.Sum(forward[2 * j], one, forward[2 * j + 1], zero, byOutputs[outputs ^ 7]);
                (inEven, inOdd) = (Vector.MultiplyAddEstimate(forward[2 * j], even, inEven), Vector.MultiplyAddEstimate(forward[2 * j + 1], odd, inOdd));
            }

            now.CopyTo(later);
            if (t >= end)
                continue;
            Likelihood.Extrinsic(byOutputs, branches, _ratios.AsSpan(Width * t, 3));
            _ratios[Width * t + 3] = inOdd - inEven;
        }
    }
}
