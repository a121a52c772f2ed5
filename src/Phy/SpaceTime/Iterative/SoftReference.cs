namespace Uwb.Sdr.Phy;

/// <summary>
/// The inner decoder of <c>dstfc</c> with DCM, whose blocks form no finite group. The outer decoder's beliefs are encoded again, and carry
/// the blocks before and after a step up to it, as two Kalman filters on each tone. Doubt about a block counts as noise in what it carries.
/// </summary>
internal sealed class SoftReference : IInnerDecoder
{
    private const int Half = Mapper.DcmSpacing;

    // A bit's last soft value came from the same tones that its belief now carries, so it counts only in part, and doubt counts double.
    // Both were chosen for the least frame loss on CM1.
    private const float OwnShare = 0.3f, DoubtWeight = 2;

    // The share of the signal that changes in a block even on a still channel, through the phase tracker's error.
    private const double LeastDrift = 0.003;

    // By block: what it would have been without noise, given the blocks up to it; and that estimate's variance, in the real plane.
    private readonly RowGrid _past = new(), _pastVariance = new();

    // The same by band, given the blocks from the present one on.
    private readonly RowGrid _future = new(), _futureVariance = new(3);
    private readonly RowGrid _carried = new(), _means = new(2);
    private float _drift;

    public void Start(ReceivedPayload payload, double turnPerBlock, double toneSnr)
    {
        _drift = (float)((2 * turnPerBlock * turnPerBlock + LeastDrift) * toneSnr * payload.NoisePower);
        _past.Reshape(2 * payload.Layout.Blocks, payload.Antennas);
        _pastVariance.Reshape(payload.Layout.Blocks, 1);
        _future.Reshape(6, payload.Antennas);
        _carried.Reshape(2, payload.Antennas);
        payload.Bits.Clear();
    }

    public void Decode(ReceivedPayload payload, SoftGrid prior)
    {
        FrameLayout layout = payload.Layout;
        for (int block = 0; block < layout.Blocks; block++)
        {
            if (layout.Previous(block) is not int previous)
            {
                Begin(payload, block, _past, 2 * block, _pastVariance[block].Real);
                continue;
            }

            Believe(payload, prior, block, adjoint: false);
            Step(payload, block, (_past, 2 * previous), _pastVariance[previous].Real, (_past, 2 * block), _pastVariance[block].Real);
        }

        for (int block = layout.Blocks - 1, begun = 0; block >= 0; block--)
        {
            int band = layout.Band(block);
            RealRow variance = _futureVariance[band].Real;
            if (layout.Previous(block) is not int previous)
                continue;
            if ((begun & 1 << band) == 0)
                Begin(payload, block, _future, 2 * band, variance);
            begun |= 1 << band;

            ReadOnlySpan<int> pastRows = [2 * previous, 2 * previous + 1];
            BlockChannel filter = payload.Weigh(block, _past, pastRows);
            CodeMatrix.Alamouti.Match(_future, [2 * band, 2 * band + 1], filter.Response, filter.Rows, payload.Matched);
            for (int symbol = 0; symbol < 2; symbol++)
            {
                ComplexRow matched = payload.Matched[symbol];
                for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                    matched[i] *= new Vector<float>(2) / (variance[i] + _pastVariance[previous].Real[i] + new Vector<float>(_drift));
            }

            ((DifferentialCode)layout.Mode.Code).Demap(payload, layout.DataBlock(block));
            Believe(payload, prior, block, adjoint: true);
            Step(payload, previous, (_future, 2 * band), variance, (_future, 2 * band), variance);
        }
    }

    private static void Begin(ReceivedPayload payload, int block, RowGrid estimate, int firstRow, RealRow variance)
    {
        for (int i = 0; i < 2 * payload.Antennas; i++)
            payload.Tones[payload.Layout.SlotsOf(block)[i % 2], i / 2].CopyTo(estimate[firstRow + i % 2, i / 2], RowGrid.RowLength);
        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
            variance[i] = new Vector<float>(payload.NoisePower);
    }

    // The mean of the block's data, or of its adjoint. DCM is linear in the bits, and its MUX puts a symbol's pairs on one half of the tones.
    private void Believe(ReceivedPayload payload, SoftGrid prior, int block, bool adjoint)
    {
        for (int half = 0; half < 2; half++)
        {
            int symbol = 2 * payload.Layout.DataBlock(block) + half;
            ComplexRow first = _means[0].From(half * Half), second = _means[1].From(half * Half);
            Vector<float> Mean(int plane, int tone) =>
                Likelihood.OfOne(Likelihood.Clamp(prior[symbol, plane][tone] + payload.Bits[symbol, plane][tone] * OwnShare, 20)) * 2 - Vector<float>.One;
            for (int n = 0; n < Half; n = Mapper.NextPair(n))
            {
                ComplexVector x0 = new(Mean(0, n), Mean(1, n)), x1 = new(Mean(0, n + Half), Mean(1, n + Half)), lower = Mapper.DcmLower(x0, x1), upper = Mapper.DcmUpper(x0, x1);
                (first[n], second[n]) = adjoint ? (lower.Conjugate, upper * -1) : (lower, upper);
            }
        }
    }

    // Carries an estimate through the mean block, and blends in the block received there.
    private void Step(ReceivedPayload payload, int block, (RowGrid Grid, int Row) from, RealRow fromVariance, (RowGrid Grid, int Row) to, RealRow toVariance)
    {
        int entries = 2 * payload.Antennas;
        ReadOnlySpan<int> slots = payload.Layout.SlotsOf(block);
        CodeMatrix.Alamouti.Multiply(_means, from.Grid, [from.Row, from.Row + 1], _carried, [0, 1]);
        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
        {
            Vector<float> power = default, doubt = Vector<float>.One - (_means[0][i].Power + _means[1][i].Power) * 0.5f;
            for (int entry = 0; entry < entries; entry++)
                power += from.Grid[from.Row + entry % 2, entry / 2][i].Power;
            Vector<float> variance = fromVariance[i] + Vector.MaxNative(doubt, default) * power * DoubtWeight / entries + new Vector<float>(_drift);
            Vector<float> gain = variance / (variance + new Vector<float>(payload.NoisePower));
            for (int entry = 0; entry < entries; entry++)
            {
                ComplexRow estimate = to.Grid[to.Row + entry % 2, entry / 2];
                ComplexVector carried = _carried[entry % 2, entry / 2][i];
                estimate[i] = carried + (payload.Tones[slots[entry % 2], entry / 2][i] - carried) * gain;
            }

            toVariance[i] = gain * payload.NoisePower;
        }
    }
}
