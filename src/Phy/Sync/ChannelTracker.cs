using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// The real receiver's knowledge of the channel: estimated from the training and smoothed across tones; then, if the
/// pilots show it changing, followed from block to block by textbook decision-directed LMS. It takes a payload's tones
/// and the decoder's decisions, and gives the response on each data tone.
/// </summary>
internal sealed class ChannelTracker : ChannelKnowledge
{
    // Below this change over a whole frame, against the noise, following it would cost more than it saves.
    private const double NegligibleChange = 0.03;

    // Wrong decisions and the gaps between data tones weaken each step by about a third, which this makes up for.
    private const double StepBoost = 1.5;

    // The largest step before that boost, and the least share of the noise that smoothing is taken to leave.
    private const double MaxStep = 0.95;
    private const double MinNoiseShare = 0.02;

    private readonly ChannelSmoother _smoother = new();
    private readonly RowGrid _sent = new();
    private readonly RowGrid _error = new();
    private readonly RowGrid _gradient = new(2);
    private AcquiredFrame _frame = null!;
    private float _step;

    public void Start(AcquiredFrame frame) => _frame = frame;

    // The preamble's delay includes each antenna's cyclic delay, which the payload does not have.
    public override double MeanDelay(int band, int antenna, ReadOnlySpan<double> powers)
    {
        Complex cyclic = 0;
        for (int transmit = 0; transmit < powers.Length; transmit++)
        {
            double turnsPerTone = (double)Preamble.CyclicDelay(transmit, powers.Length) / Numerology.FftSize;
            cyclic += powers[transmit] * Phasor.FromTurns(turnsPerTone);
        }

        Complex slope = ToneMap.Slope(_frame.Channel[band, antenna]) * cyclic;
        return -Numerology.FftSize * slope.Turns();
    }

    public override double ToneSnr(ReceivedPayload payload) => _frame.ToneSnr;

    // Bursts would pass for a changing channel, and so would any noise on the pilots that the preamble's empty tones did
    // not show.
    public override double Doppler(ReceivedPayload payload)
    {
        if (payload.Noise is { LoudShare: > 0 })
            return 0;
        double noise = payload.Noise is null ? payload.NoisePower : double.PositiveInfinity;
        double signal = payload.NoisePower * _frame.ToneSnr;
        return DopplerEstimator.Estimate(payload.Tones, FrameLayout.HeaderEnd, payload.Layout.Slots, noise, signal);
    }

    public override bool Prepare(ReceivedPayload payload, int block)
    {
        FrameLayout layout = payload.Layout;
        if (block == 0)
        {
            double share = Training.Estimate(layout, payload.Tones, Response);
            _smoother.SmoothDataTones(Response, layout.Waveform, share * payload.NoisePower);
            _step = payload.Options.HoldsTraining ? 0 : (float)Step(layout, Doppler(payload));
        }

        return _step > 0 || layout.Previous(block) is null;
    }

    // Least mean squares, smoothed across tones: H += step·Xᴴ·(Y − X·H), where X is the block as decided.
    public override void Learn(ReceivedPayload payload, int block, CoherentCode code)
    {
        if (_step == 0)
            return;

        ReadOnlySpan<int> slots = payload.Layout.SlotsOf(block);
        int firstRow = payload.Layout.Band(block) * code.Antennas;
        _error.Reshape(slots.Length, payload.Antennas);
        code.FindResiduals(payload, block, _sent, _error, RowGrid.Range(0, slots.Length));
        RealRow steps = _gradient[1].Real;
        FillSteps(steps);
        for (int receive = 0; receive < payload.Antennas; receive++)
        {
            for (int transmit = 0; transmit < code.Antennas; transmit++)
            {
                ComplexRow gradient = _gradient[0];
                ComplexRow response = Response[firstRow + transmit, receive];
                for (int row = 0; row < slots.Length; row++)
                {
                    ComplexRow error = _error[row, receive];
                    ComplexRow sent = _sent[row, transmit];
                    for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                        gradient[i] = error[i].TimesConjugate(sent[i]) * steps[i] + (row == 0 ? default : gradient[i]);
                }

                gradient.From(Numerology.DataTones).Clear(RowGrid.RowLength - Numerology.DataTones);
                _smoother.Filter(gradient);
                for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                    response[i] += gradient[i];
            }
        }
    }

    // A step μ every Δ slots lags by (2π·f·Δ)²/(2μ²) of the signal and lets in μ/2 of the smoothed noise; this makes the
    // sum least. A block shorter than its antennas are many shows only that share of the channel, and so needs a larger
    // step.
    private double Step(FrameLayout layout, double doppler)
    {
        double drift = Math.Tau * doppler * (layout.Slots - FrameLayout.HeaderEnd);
        if (drift * drift / 2 * _frame.ToneSnr < NegligibleChange)
            return 0;

        int visits = layout.Waveform.VisitsPerPeriod(layout.Waveform.Band(0));
        double radiansPerBlock = Math.Tau * doppler * layout.Shape.Slots * Waveform.HopPeriod / visits;
        double noiseShare = Math.Max(_smoother.NoiseShare, MinNoiseShare);
        double step = Math.Cbrt(2 * radiansPerBlock * radiansPerBlock * _frame.ToneSnr / noiseShare);
        return StepBoost * Math.Min(step * layout.Shape.Antennas / layout.Shape.Slots, MaxStep);
    }

    // A block of more than unit power would overshoot.
    private void FillSteps(RealRow steps)
    {
        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
        {
            Vector<float> power = default;
            for (int entry = 0; entry < _sent.Rows * _sent.Columns; entry++)
                power += _sent[0, entry][i].Power;
            steps[i] = new Vector<float>(_step) / Vector.MaxNative(power / _sent.Rows, Vector<float>.One);
        }
    }
}
