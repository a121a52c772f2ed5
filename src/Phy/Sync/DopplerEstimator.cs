using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// Takes a frame's pilots, once their common phase is out, and gives the greatest Doppler shift f. The method is our own.
/// Under Jakes fading, pilots Δ slots apart differ in power by 2·noise + 2·signal·(1 − J₀(2π·f·Δ)), which is 2·noise +
/// 2·signal·(π·f·Δ)² while that is small. So the lag is doubled until the difference stands clear of the noise.
/// </summary>
internal static class DopplerEstimator
{
    private const int ShortestLag = Waveform.HopPeriod;

    // At the shortest lag, only what exceeds this multiple of the noise variance counts: a margin for error in that variance.
    private const double NoiseMargin = 1.5;

    // The longest lag as a share of the slots, so that a quarter of them still have a partner.
    private const double MaxLagShare = 0.75;

    // The lag is doubled only while π·f·Δ at the last one is below this, where the parabola is still close to 1 − J₀.
    private const double MaxPhaseRadians = 0.25;

    // A mean of n noise powers scatters by 1/√n of itself. A rise counts only beyond this many such deviations.
    private const double ScatterDeviations = 2.5;

    // The threshold on the difference's growth as the lag doubles: above the 2 of a step of gain, below the 4 of fading.
    private const double FadingGrowth = 2.4;

    /// <summary>The greatest Doppler shift in turns a slot; 0 if no change can be told from noise.</summary>
    public static double Estimate(RowGrid tones, int firstSlot, int endSlot, double noise, double signal)
    {
        int slots = endSlot - firstSlot;
        bool hasSignal = signal > 0;
        if (slots < 2 * ShortestLag || !hasSignal)
            return 0;

        // The shortest lag shows the noise as the pilots see it, unless the channel is so fast that it has changed by then.
        double nearest = Difference(tones, firstSlot, endSlot, ShortestLag);
        double doppler = Doppler(nearest - NoiseMargin * noise, signal, ShortestLag * ShortestLag);
        for (int lag = 2 * ShortestLag; lag <= MaxLagShare * slots; lag *= 2)
        {
            bool parabolaHolds = Math.PI * doppler * lag / 2 < MaxPhaseRadians;
            if (!parabolaHolds)
                break;

            int pairs = (slots - lag) * Numerology.PilotTones * tones.Columns;
            double scatter = ScatterDeviations * nearest / Math.Sqrt(pairs);
            double excess = Difference(tones, firstSlot, endSlot, lag) - nearest - scatter;
            doppler = Doppler(excess, signal, lag * lag - ShortestLag * ShortestLag);
        }

        return doppler;
    }

    /// <summary>
    /// Whether the pilots differ mostly because the channel changes. That difference grows fourfold as the lag doubles,
    /// while noise and interference give the same at any lag. A step of gain doubles it.
    /// </summary>
    public static bool Dominates(RowGrid tones, int firstSlot, int endSlot)
    {
        if (endSlot - firstSlot < 4 * ShortestLag)
            return false;

        double far = Difference(tones, firstSlot, endSlot, 2 * ShortestLag);
        double near = Difference(tones, firstSlot, endSlot, ShortestLag);
        return far > FadingGrowth * near;
    }

    // Solves excess = signal·(π·f)²·squaredLag for f.
    private static double Doppler(double excess, double signal, int squaredLag) =>
        excess > 0 ? Math.Sqrt(excess / signal / squaredLag) / Math.PI : 0;

    // Half the mean power of the difference between pilots so many slots apart.
    private static double Difference(RowGrid tones, int firstSlot, int endSlot, int lag)
    {
        Vector<float> sum = default;
        for (int slot = firstSlot; slot + lag < endSlot; slot++)
        {
            ComplexRow knownEarly = KnownSymbols.Row(slot);
            ComplexRow knownLate = KnownSymbols.Row(slot + lag);
            for (int antenna = 0; antenna < tones.Columns; antenna++)
            {
                ComplexRow early = tones[slot, antenna];
                ComplexRow late = tones[slot + lag, antenna];
                for (int i = ToneMap.FirstPilotLane; i < RowGrid.RowLength; i += ComplexVector.Count)
                    sum += (late[i].TimesConjugate(knownLate[i]) - early[i].TimesConjugate(knownEarly[i])).Power;
            }
        }

        return Vector.Sum(sum) / (2.0 * (endSlot - firstSlot - lag) * Numerology.PilotTones * tones.Columns);
    }
}
