using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// Measures how fast the channel changes from the pilots, once their common phase is out. Pilots Δ slots apart differ by
/// 2·noise + 2·signal·(π·f·Δ)² in power while that is small, so the lag is doubled until the difference stands clear of the noise.
/// </summary>
internal static class DopplerEstimator
{
    private const int Shortest = Waveform.HopPeriod;

    /// <summary>The greatest Doppler shift in turns a slot; 0 if no change can be told from noise.</summary>
    public static double Estimate(RowGrid tones, int firstSlot, int endSlot, double noise, double signal)
    {
        if (endSlot - firstSlot < 2 * Shortest || !(signal > 0))
            return 0;

        // The shortest lag shows the noise as the pilots see it, unless the channel is so fast that it has changed by then.
        double nearest = Difference(tones, firstSlot, endSlot, Shortest), doppler = Doppler(nearest - 1.5 * noise, signal, Shortest * Shortest);
        for (int lag = 2 * Shortest; lag <= 0.75 * (endSlot - firstSlot) && Math.PI * doppler * lag / 2 < 0.25; lag *= 2)
        {
            double scatter = 2.5 * nearest / Math.Sqrt((endSlot - firstSlot - lag) * Numerology.PilotTones * tones.Columns);
            doppler = Doppler(Difference(tones, firstSlot, endSlot, lag) - nearest - scatter, signal, lag * lag - Shortest * Shortest);
        }

        return doppler;
    }

    /// <summary>
    /// Whether the pilots differ mostly because the channel changes. That difference grows fourfold as the lag doubles, while noise and
    /// interference give the same at any lag. A step of gain doubles it.
    /// </summary>
    public static bool Dominates(RowGrid tones, int firstSlot, int endSlot) =>
        endSlot - firstSlot >= 4 * Shortest && Difference(tones, firstSlot, endSlot, 2 * Shortest) > 2.4 * Difference(tones, firstSlot, endSlot, Shortest);

    private static double Doppler(double excess, double signal, int squaredLag) => excess > 0 ? Math.Sqrt(excess / signal / squaredLag) / Math.PI : 0;

    // Half the mean power of the difference between pilots so many slots apart.
    private static double Difference(RowGrid tones, int firstSlot, int endSlot, int lag)
    {
        Vector<float> sum = default;
        for (int slot = firstSlot; slot + lag < endSlot; slot++)
        {
            ComplexRow knownEarly = KnownSymbols.Row(slot), knownLate = KnownSymbols.Row(slot + lag);
            for (int antenna = 0; antenna < tones.Columns; antenna++)
            {
                ComplexRow early = tones[slot, antenna], late = tones[slot + lag, antenna];
                for (int i = ToneMap.FirstPilotLane; i < RowGrid.RowLength; i += ComplexVector.Count)
                    sum += (late[i].TimesConjugate(knownLate[i]) - early[i].TimesConjugate(knownEarly[i])).Power;
            }
        }

        return Vector.Sum(sum) / (2.0 * (endSlot - firstSlot - lag) * Numerology.PilotTones * tones.Columns);
    }
}
