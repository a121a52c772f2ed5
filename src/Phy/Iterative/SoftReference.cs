using Uwb.Sdr.Phy.Coding;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Iterative;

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
    private readonly RowGrid _carried = new(), _means = new(2), _gains = new(1);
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
            ComplexRow first = payload.Matched[0], second = payload.Matched[1];
            RealRow pastVariance = _pastVariance[previous].Real;
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
            {
                Vector<float> scale = new Vector<float>(2) / (variance[i] + pastVariance[i] + new Vector<float>(_drift));
                first[i] *= scale;
                second[i] *= scale;
            }

            ((DifferentialCode)payload.Code).Demap(payload, layout.DataBlock(block));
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> MeanBit(Vector<float> prior, Vector<float> own) =>
        Likelihood.OfOne(Likelihood.Clamp(prior + own * OwnShare, 20)) * 2 - Vector<float>.One;

    // The mean of the block's data, or of its adjoint. DCM is linear in the bits, and its MUX puts a symbol's pairs on one half of the tones.
    private void Believe(ReceivedPayload payload, SoftGrid prior, int block, bool adjoint)
    {
        for (int half = 0; half < 2; half++)
        {
            int symbol = 2 * payload.Layout.DataBlock(block) + half;
            ComplexRow first = _means[0].From(half * Half), second = _means[1].From(half * Half);
            RealRow priorRe = prior[symbol, 0], priorIm = prior[symbol, 1], ownRe = payload.Bits[symbol, 0], ownIm = payload.Bits[symbol, 1];
            for (int n = 0; n < Half; n = Mapper.NextPair(n))
            {
                ComplexVector x0 = new(MeanBit(priorRe[n], ownRe[n]), MeanBit(priorIm[n], ownIm[n]));
                ComplexVector x1 = new(MeanBit(priorRe[n + Half], ownRe[n + Half]), MeanBit(priorIm[n + Half], ownIm[n + Half]));
                ComplexVector lower = Mapper.DcmLower(x0, x1), upper = Mapper.DcmUpper(x0, x1);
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
        RealRow gains = _gains[0].Real;
        for (int entry = 0; entry < entries; entry++)
        {
            ComplexRow estimate = from.Grid[from.Row + entry % 2, entry / 2];
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                gains[i] = entry == 0 ? estimate[i].Power : gains[i] + estimate[i].Power;
        }

        ComplexRow first = _means[0], second = _means[1];
        Vector<float> noise = new(payload.NoisePower), drift = new(_drift), weight = new(DoubtWeight / entries);
        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
        {
            Vector<float> doubt = Vector<float>.One - (first[i].Power + second[i].Power) * 0.5f;
            Vector<float> variance = fromVariance[i] + Vector.MaxNative(doubt, default) * gains[i] * weight + drift;
            gains[i] = variance / (variance + noise);
            toVariance[i] = gains[i] * noise;
        }

        for (int entry = 0; entry < entries; entry++)
        {
            ComplexRow estimate = to.Grid[to.Row + entry % 2, entry / 2];
            ComplexRow carried = _carried[entry % 2, entry / 2], received = payload.Tones[slots[entry % 2], entry / 2];
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                estimate[i] = carried[i] + (received[i] - carried[i]) * gains[i];
        }
    }
}
