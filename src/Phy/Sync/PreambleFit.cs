using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// From a preamble's tones y and known points x to the textbook least-squares channel, Σ y·x* / Σ|x|², and the noise that
/// it leaves.
/// </summary>
internal sealed class PreambleFit(Waveform waveform, int antennas)
{
    private readonly RowGrid _residuals = new(FrameLayout.PreambleSlots, antennas);

    /// <summary>
    /// How many times the channel <see cref="Sum"/> gives, which is also how many times a tone's noise it holds.
    /// </summary>
    public float Gain { get; } =
        Preamble.Repeats * waveform.VisitsPerPeriod(waveform.Band(0)) * Preamble.Amplitude * Preamble.Amplitude;

    /// <summary>Σ y·known* by band and antenna, from all 24 slots or from six that are each the mean of four.</summary>
    public void Sum(RowGrid tones, int slots, RowGrid channel)
    {
        float repeats = FrameLayout.PreambleSlots / slots;
        channel.Clear();
        for (int slot = 0; slot < slots; slot++)
        {
            ComplexRow known = Preamble.Row(slot);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                ComplexRow received = tones[slot, antenna];
                ComplexRow sum = channel[waveform.Band(slot), antenna];
                for (int i = 0; i < RowGrid.RowLength; i += ComplexVector.Count)
                    sum[i] += received[i].TimesConjugate(known[i]) * repeats;
            }
        }
    }

    /// <summary>
    /// Learns the noise from what that sum leaves of each slot. The even tones are empty, so they are all noise.
    /// </summary>
    public void LearnNoise(RowGrid tones, RowGrid channel, NoiseMap noise)
    {
        for (int slot = 0; slot < FrameLayout.PreambleSlots; slot++)
        {
            ComplexRow known = Preamble.Row(slot);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                ComplexRow received = tones[slot, antenna];
                ComplexRow sum = channel[waveform.Band(slot), antenna];
                ComplexRow residual = _residuals[slot, antenna];
                for (int i = 0; i < RowGrid.RowLength; i += ComplexVector.Count)
                    residual[i] = received[i] - sum[i] * known[i] * (1 / Gain);
            }
        }

        noise.Learn(_residuals, 0, FrameLayout.PreambleSlots, waveform);
    }
}
