using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Format;

/// <summary>
/// Six symbols on the odd tones, sent four times under a pattern of signs. The repeats after six slots fall in the same band
/// under every TFC; odd tones make each symbol repeat, negated, after 64 samples; and two different symbols in one band
/// reveal a whole-tone carrier offset whatever the channel.
/// </summary>
internal static class Preamble
{
    public const int Repeats = FrameLayout.PreambleSlots / Waveform.HopPeriod;

    /// <summary>The samples between repeats.</summary>
    public const int Lag = Waveform.HopPeriod * Numerology.SlotSamples;

    /// <summary>The size of an odd tone: 62 of them carry the power of 122.</summary>
    public static readonly float Amplitude = MathF.Sqrt(Numerology.UsedTones / (float)OddTones);

    // Tones ±1, ±3, … ±61.
    private const int OddTones = 62;

    // The products of signs six apart sum to zero, so DC and steady tones cancel in the detector, and their
    // autocorrelation is at most 2 of 18 away from the peak.
    private const string Signs = "++++++----++--+--+-+----";

    private static readonly RowGrid Rows = Build();

    public static int Sign(int slot) => Signs[slot] == '+' ? 1 : -1;

    /// <summary>
    /// The delay in samples under which an antenna sends the preamble, header, pilots and guards. Delays two samples apart
    /// make the antennas add in power, and the receiver sees one channel however many there are.
    /// </summary>
    public static int CyclicDelay(int antenna, int antennas) => 2 * antenna - (antennas - 1);

    /// <summary>The tones of one slot, in lane order.</summary>
    public static ComplexRow Row(int slot) => Rows[slot];

    private static RowGrid Build()
    {
        var rows = new RowGrid(FrameLayout.PreambleSlots);
        for (int slot = 0; slot < FrameLayout.PreambleSlots; slot++)
        {
            foreach (int lane in ToneMap.UsedLanes.Where(lane => ToneMap.Tones[lane] % 2 != 0))
                rows[slot].Set(lane, KnownSymbols.Row(slot % Waveform.HopPeriod).Get(lane) * Amplitude * Sign(slot));
        }

        return rows;
    }
}
