using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Estimation;

/// <summary>
/// Undoes steps of gain within a frame, such as an AGC makes. Each slot's pilots are projected on their mean over the
/// frame, which gives its gain whatever the noise: g = Re Σ p·p̄* / Σ|p̄|². A step is where that differs significantly
/// between the slots just before and just after (Welch's t statistic), so slow fading, which the channel tracker follows,
/// is left alone. It takes a frame's tones and rescales them in place.
/// </summary>
internal sealed class AgcStepCorrector
{
    private const int MaxSteps = 4;
    private const int NearbySlots = 2 * Waveform.HopPeriod;
    private const int Pilots = ToneMap.FirstPilotLane;

    // A step must stand this many deviations clear of the noise, and be at least this ratio (0.7 dB).
    private const double Significance = 5.5;
    private const double LeastStep = 1.08;

    // The median difference between neighbours, in standard deviations of one gain: 0.6745·√2 for Gaussian noise.
    private const double MedianDifference = 0.95;

    private readonly RowGrid _mean = new(Numerology.Bands);
    private readonly RowGrid _pilots = new();
    private float[] _gains = [];
    private float[] _differences = [];

    /// <summary>Brings the slots after each step back to the gain before it. Returns whether there was any.</summary>
    public bool Follow(RowGrid tones, int firstSlot, int endSlot, Waveform waveform)
    {
        int count = endSlot - firstSlot;
        if (_gains.Length < count)
        {
            _gains = new float[count];
            _differences = new float[count];
        }

        if (count <= Waveform.HopPeriod)
            return false;

        bool any = false;
        for (int antenna = 0; antenna < tones.Columns; antenna++)
        {
            for (int steps = 0; steps < MaxSteps; steps++)
            {
                MeasureGains(tones, antenna, firstSlot, endSlot, waveform);
                if (FindStep(_gains.AsSpan(0, count)) is not var (slot, ratio))
                    break;
                Scale(tones, antenna, firstSlot + slot, endSlot, 1 / ratio);
                any = true;
            }
        }

        return any;
    }

    private static void Scale(RowGrid tones, int antenna, int firstSlot, int endSlot, float factor)
    {
        for (int slot = firstSlot; slot < endSlot; slot++)
        {
            ComplexRow row = tones[slot, antenna];
            for (int i = 0; i < RowGrid.RowLength; i += ComplexVector.Count)
                row[i] *= factor;
        }
    }

    private static (float Mean, float Variance) Describe(ReadOnlySpan<float> gains)
    {
        float sum = 0;
        foreach (float gain in gains)
            sum += gain;
        float mean = sum / gains.Length;

        float squares = 0;
        foreach (float gain in gains)
            squares += (gain - mean) * (gain - mean);
        return (mean, squares / Math.Max(gains.Length - 1, 1));
    }

    private void MeasureGains(RowGrid tones, int antenna, int firstSlot, int endSlot, Waveform waveform)
    {
        _pilots.Reshape(endSlot, 1);
        _mean.Clear();
        for (int slot = firstSlot; slot < endSlot; slot++)
        {
            ComplexRow received = tones[slot, antenna];
            ComplexRow known = KnownSymbols.Row(slot);
            ComplexRow pilots = _pilots[slot];
            ComplexRow mean = _mean[waveform.Band(slot)];
            for (int i = Pilots; i < RowGrid.RowLength; i += ComplexVector.Count)
            {
                ComplexVector response = received[i].TimesConjugate(known[i]);
                pilots[i] = response;
                mean[i] += response;
            }
        }

        for (int slot = firstSlot; slot < endSlot; slot++)
        {
            ComplexRow pilots = _pilots[slot];
            ComplexRow mean = _mean[waveform.Band(slot)];
            Vector<float> projection = default;
            Vector<float> energy = new(1e-30f);
            for (int i = Pilots; i < RowGrid.RowLength; i += ComplexVector.Count)
            {
                projection += pilots[i].Dot(mean[i]);
                energy += mean[i].Power;
            }

            _gains[slot - firstSlot] = Vector.Sum(projection) / Vector.Sum(energy);
        }
    }

    // The slot at which the most significant step begins, and the gain after it over the gain before.
    private (int Slot, float Ratio)? FindStep(ReadOnlySpan<float> gains)
    {
        for (int i = 1; i < gains.Length; i++)
            _differences[i - 1] = Math.Abs(gains[i] - gains[i - 1]);
        double deviation = Quantile.Of(_differences.AsSpan(0, gains.Length - 1), 0.5) / MedianDifference;

        (int Slot, float Ratio)? best = null;
        double highest = Significance;
        for (int slot = 1; slot < gains.Length; slot++)
        {
            ReadOnlySpan<float> before = gains[Math.Max(slot - NearbySlots, 0)..slot];
            ReadOnlySpan<float> after = gains[slot..Math.Min(slot + NearbySlots, gains.Length)];
            (float early, float earlyVariance) = Describe(before);
            (float late, float lateVariance) = Describe(after);

            // Either side's own scatter counts too, which keeps a ramp or a burst from passing for a step.
            double least = deviation * deviation;
            double error = Math.Sqrt(Math.Max(earlyVariance, least) / before.Length + Math.Max(lateVariance, least) / after.Length);
            double score = Math.Abs(late - early) / error;
            if (score > highest && early > 0 && late > 0 && Math.Max(late / early, early / late) > LeastStep)
            {
                highest = score;
                best = (slot, late / early);
            }
        }

        return best;
    }
}
