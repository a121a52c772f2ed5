using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Sync;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Receiving;

/// <summary>
/// The signal's power on a tone of one levelled antenna, from the preamble, with every direction counted alike. An odd tone
/// well above the empty ones beside it gives the difference of their powers, which phase noise and fading do not upset. The
/// others give |ĥ|² less the noise variance of ĥ, and count for less the larger that is. The estimator is our own: raw samples
/// and the frame's acquisition go in, and out comes Σw·P / Σw over the tones' estimates P, with w = 1/(typical power² + that
/// variance²).
/// </summary>
internal sealed class PreamblePower(Waveform waveform, int antennas)
{
    // "Well above": 6 dB.
    private const double ClearOfNeighbours = 4;

    // No fading lifts a tone this far above the mean, but a carrier that sits on it does.
    private const double MaxOverGuess = 20;

    private static readonly int[] OddLanes = [.. Enumerable.Range(0, Numerology.DataTones).Where(lane => ToneMap.Tones[lane] % 2 != 0)];

    private readonly SlotReader _reader = new(waveform, antennas);
    private readonly PreambleFit _fit = new(waveform, antennas);
    private readonly RowGrid _tones = new(FrameLayout.PreambleSlots, antennas);
    private readonly RowGrid _channel = new(Numerology.Bands, antennas);
    private readonly RowGrid _powers = new(Numerology.Bands, antennas);
    private readonly List<(double Power, double Error)> _estimates = [];

    /// <summary>The power and its standard error.</summary>
    /// <param name="samples">The raw stream.</param>
    /// <param name="acquisition">The frame's timing, carrier and gains in it.</param>
    /// <param name="guess">About what the power is.</param>
    public (double Power, double Error) Measure(SampleWindow samples, Acquisition acquisition, double guess)
    {
        _reader.Acquisition.CopyFrom(acquisition, 1);
        _reader.ReadUntracked(samples, FrameLayout.PreambleSlots, _tones);
        _fit.Sum(_tones, FrameLayout.PreambleSlots, _channel);
        SumPowers();
        _estimates.Clear();
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (!waveform.Visits(band))
                continue;

            for (int antenna = 0; antenna < antennas; antenna++)
            {
                if (acquisition.Gains[antenna] > 0)
                    Estimate(band, antenna);
            }
        }

        _estimates.RemoveAll(estimate => estimate.Power > MaxOverGuess * guess);

        // The first average only sets the weights of the second.
        double typical = Math.Max(Average(guess).Power, guess);
        return Average(typical);
    }

    private void SumPowers()
    {
        _powers.Clear();
        for (int slot = 0; slot < FrameLayout.PreambleSlots; slot++)
        {
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                ComplexRow tones = _tones[slot, antenna];
                RealRow sum = _powers[waveform.Band(slot), antenna].Real;
                for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                    sum[i] += tones[i].Power;
            }
        }
    }

    private void Estimate(int band, int antenna)
    {
        int visits = Preamble.Repeats * waveform.VisitsPerPeriod(band);
        RealRow powers = _powers[band, antenna].Real;
        foreach (int lane in OddLanes)
        {
            // These sums over the visits are each the fit's gain times a tone's power.
            double all = powers.At(lane);
            double coherent = _channel[band, antenna].Get(lane).Power() / _fit.Gain;
            int below = lane == 0 ? 1 : lane - 1;
            int above = lane == Numerology.DataTones - 1 ? lane - 1 : lane + 1;
            double beside = (powers.At(below) + powers.At(above)) / 2;
            double noise = (all - coherent) / (visits - 1);
            if (all > ClearOfNeighbours * beside)
                _estimates.Add(((all - beside) / _fit.Gain, 0));
            else
                _estimates.Add(((coherent - noise) / _fit.Gain, noise / _fit.Gain));
        }
    }

    private (double Power, double Error) Average(double typical)
    {
        double weights = 0;
        double sum = 0;
        double variance = 0;
        foreach ((double power, double error) in _estimates)
        {
            double weight = 1 / (typical * typical + error * error);
            weights += weight;
            sum += weight * power;
            variance += weight * weight * error * (error + 2 * typical);
        }

        return (sum / weights, Math.Sqrt(variance) / weights);
    }
}
