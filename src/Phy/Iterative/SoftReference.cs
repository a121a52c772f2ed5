using Uwb.Sdr.Phy.Coding;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Iterative;

/// <summary>
/// The inner decoder of <c>dstfc</c> with DCM, whose blocks form no finite group. It takes the tones and each bit's prior
/// LLR, and gives new LLRs. The method is our own. The bits' posteriors give each block's mean E[S], which carries the
/// blocks before and after a step up to it, as two Kalman filters on each tone: Ŷₜ = E[S]·Ŷₜ₋₁ + K·(Yₜ − E[S]·Ŷₜ₋₁). The
/// variance of S counts as process noise. The two estimates then stand for Yₜ₋₁ and Yₜ in the dstfc paper's metric,
/// eq. (27).
/// </summary>
internal sealed class SoftReference : IInnerDecoder
{
    private const int Half = Mapper.DcmSpacing;

    // A bit's last LLR came from the same tones that its posterior now carries, so it counts only in part, and a block's
    // uncertainty counts double. Both were chosen for the least frame loss on CM1.
    private const float OwnShare = 0.3f;
    private const float UncertaintyWeight = 2;

    // A bit is certain to single precision well before this LLR.
    private const float MaxLlr = 20;

    // The share of the signal that changes in a block even on a still channel, through the phase tracker's error.
    private const double LeastDrift = 0.003;

    // By block: what it would have been without noise, given the blocks up to it; and that estimate's variance, in the
    // real plane.
    private readonly RowGrid _past = new();
    private readonly RowGrid _pastVariance = new();

    // The same by band, given the blocks from the present one on.
    private readonly RowGrid _future = new();
    private readonly RowGrid _futureVariance = new(Numerology.Bands);
    private readonly RowGrid _carried = new();
    private readonly RowGrid _means = new(2);
    private readonly RowGrid _gains = new(1);
    private float _drift;

    public void Start(ReceivedPayload payload, double dopplerRadiansPerBlock, double toneSnr)
    {
        _drift = (float)((2 * dopplerRadiansPerBlock * dopplerRadiansPerBlock + LeastDrift) * toneSnr * payload.NoisePower);
        _past.Reshape(2 * payload.Layout.Blocks, payload.Antennas);
        _pastVariance.Reshape(payload.Layout.Blocks, 1);
        _future.Reshape(2 * Numerology.Bands, payload.Antennas);
        _carried.Reshape(2, payload.Antennas);
        payload.Bits.Clear();
    }

    public void Decode(ReceivedPayload payload, SoftGrid prior)
    {
        FilterForward(payload, prior);
        FilterBackward(payload, prior);
    }

    private void FilterForward(ReceivedPayload payload, SoftGrid prior)
    {
        FrameLayout layout = payload.Layout;
        for (int block = 0; block < layout.Blocks; block++)
        {
            if (layout.Previous(block) is not int previous)
            {
                Begin(payload, block, _past, 2 * block, _pastVariance[block].Real);
                continue;
            }

            FindPosteriorMean(payload, prior, block, adjoint: false);
            RealRow previousVariance = _pastVariance[previous].Real;
            KalmanStep(payload, block, (_past, 2 * previous), previousVariance, (_past, 2 * block), _pastVariance[block].Real);
        }
    }

    // Each step's LLRs are made on the way, from the estimates on either side of it.
    private void FilterBackward(ReceivedPayload payload, SoftGrid prior)
    {
        FrameLayout layout = payload.Layout;
        int begunBands = 0;
        for (int block = layout.Blocks - 1; block >= 0; block--)
        {
            int band = layout.Band(block);
            RealRow variance = _futureVariance[band].Real;
            if (layout.Previous(block) is not int previous)
                continue;
            if ((begunBands & (1 << band)) == 0)
                Begin(payload, block, _future, 2 * band, variance);
            begunBands |= 1 << band;

            ReadOnlySpan<int> pastRows = [2 * previous, 2 * previous + 1];
            BlockChannel filter = payload.Weigh(block, _past, pastRows);
            CodeMatrix.Alamouti.Match(_future, [2 * band, 2 * band + 1], filter.Response, filter.Rows, payload.Matched);
            ComplexRow first = payload.Matched[0];
            ComplexRow second = payload.Matched[1];
            RealRow pastVariance = _pastVariance[previous].Real;
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
            {
                Vector<float> scale = new Vector<float>(2) / (variance[i] + pastVariance[i] + new Vector<float>(_drift));
                first[i] *= scale;
                second[i] *= scale;
            }

            ((DifferentialCode)payload.Code).Demap(payload, layout.DataBlock(block));
            FindPosteriorMean(payload, prior, block, adjoint: true);
            KalmanStep(payload, previous, (_future, 2 * band), variance, (_future, 2 * band), variance);
        }
    }

    private static void Begin(ReceivedPayload payload, int block, RowGrid estimate, int firstRow, RealRow variance)
    {
        ReadOnlySpan<int> slots = payload.Layout.SlotsOf(block);
        for (int antenna = 0; antenna < payload.Antennas; antenna++)
        {
            for (int row = 0; row < 2; row++)
                payload.Tones[slots[row], antenna].CopyTo(estimate[firstRow + row, antenna], RowGrid.RowLength);
        }

        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
            variance[i] = new Vector<float>(payload.NoisePower);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> MeanBit(Vector<float> prior, Vector<float> own) =>
        Likelihood.OfOne(Likelihood.Clamp(prior + own * OwnShare, MaxLlr)) * 2 - Vector<float>.One;

    // The mean of the block's data, or of its adjoint. DCM is linear in the bits, and its MUX puts a symbol's pairs on
    // one half of the tones.
    private void FindPosteriorMean(ReceivedPayload payload, SoftGrid prior, int block, bool adjoint)
    {
        for (int half = 0; half < 2; half++)
        {
            int symbol = 2 * payload.Layout.DataBlock(block) + half;
            ComplexRow first = _means[0].From(half * Half);
            ComplexRow second = _means[1].From(half * Half);
            RealRow priorRe = prior[symbol, 0];
            RealRow priorIm = prior[symbol, 1];
            RealRow ownRe = payload.Bits[symbol, 0];
            RealRow ownIm = payload.Bits[symbol, 1];
            for (int n = 0; n < Half; n = Mapper.NextPair(n))
            {
                ComplexVector x0 = new(MeanBit(priorRe[n], ownRe[n]), MeanBit(priorIm[n], ownIm[n]));
                ComplexVector x1 = new(MeanBit(priorRe[n + Half], ownRe[n + Half]), MeanBit(priorIm[n + Half], ownIm[n + Half]));
                ComplexVector lower = Mapper.DcmLower(x0, x1);
                ComplexVector upper = Mapper.DcmUpper(x0, x1);
                if (adjoint)
                {
                    first[n] = lower.Conjugate;
                    second[n] = upper * -1;
                }
                else
                {
                    first[n] = lower;
                    second[n] = upper;
                }
            }
        }
    }

    // Carries an estimate through the mean block, and blends in the block received there.
    private void KalmanStep(
        ReceivedPayload payload, int block,
        (RowGrid Grid, int Row) from, RealRow fromVariance, (RowGrid Grid, int Row) to, RealRow toVariance)
    {
        int entries = 2 * payload.Antennas;
        ReadOnlySpan<int> slots = payload.Layout.SlotsOf(block);
        CodeMatrix.Alamouti.Multiply(_means, from.Grid, [from.Row, from.Row + 1], _carried, [0, 1]);

        // This row holds the estimate's power first, and then the Kalman gain.
        RealRow gains = _gains[0].Real;
        for (int entry = 0; entry < entries; entry++)
        {
            ComplexRow estimate = from.Grid[from.Row + entry % 2, entry / 2];
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                gains[i] = entry == 0 ? estimate[i].Power : gains[i] + estimate[i].Power;
        }

        ComplexRow first = _means[0];
        ComplexRow second = _means[1];
        Vector<float> noise = new(payload.NoisePower);
        Vector<float> drift = new(_drift);
        Vector<float> weight = new(UncertaintyWeight / entries);
        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
        {
            Vector<float> uncertainty = Vector<float>.One - (first[i].Power + second[i].Power) * 0.5f;
            Vector<float> variance = fromVariance[i] + Vector.MaxNative(uncertainty, default) * gains[i] * weight + drift;
            gains[i] = variance / (variance + noise);
            toVariance[i] = gains[i] * noise;
        }

        for (int entry = 0; entry < entries; entry++)
        {
            ComplexRow estimate = to.Grid[to.Row + entry % 2, entry / 2];
            ComplexRow carried = _carried[entry % 2, entry / 2];
            ComplexRow received = payload.Tones[slots[entry % 2], entry / 2];
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                estimate[i] = carried[i] + (received[i] - carried[i]) * gains[i];
        }
    }
}
