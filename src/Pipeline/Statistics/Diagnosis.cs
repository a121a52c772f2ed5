using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio.Streams;
using static System.FormattableString;

namespace Uwb.Sdr.Pipeline.Statistics;

/// <summary>A likely reason why frames are not arriving: a fixed name for scripts, and words for a person.</summary>
internal sealed record Finding(string Cause, string Text);

/// <summary>Says why frames fail, from the levels of the samples and the stage at which the frames ended.</summary>
internal static class Diagnosis
{
    /// <summary>Clipping this share of an OFDM signal's values adds distortion about 30 dB below it.</summary>
    public const double HarmfulClipping = 0.005;

    // Above this, noise alone stops only the densest modes.
    private const double AmpleSnrDb = 15;

    /// <summary>The likeliest cause, or null if nothing failed.</summary>
    /// <param name="levels">Each channel's.</param>
    /// <param name="frames">How many frames ended at a stage.</param>
    /// <param name="failedSnrDb">The mean SNR of those that failed.</param>
    public static Finding? Explain(Levels[] levels, Func<FrameStatus, long> frames, double failedSnrDb)
    {
        long damaged = frames(FrameStatus.HeaderFailed) + frames(FrameStatus.PayloadFailed);
        long truncated = frames(FrameStatus.Truncated);
        long unsupported = frames(FrameStatus.Unsupported);
        double clipped = levels.Max(level => level.Clipped);

        if (damaged + truncated + unsupported == 0 && frames(FrameStatus.Ok) > 0)
            return null;
        if (Array.TrueForAll(levels, level => level.IsSilent))
            return new("silent", "every sample is the same, so nothing reaches the converters; check the radio and its driver");
        if (unsupported > Math.Max(damaged, truncated))
        {
            return new("unsupported", "the frames need more receive antennas, as blast does, or a user's code that was not given, "
                + "or are of an unknown mode or a later format");
        }

        if (truncated > damaged)
            return new("truncated", "frames are cut short by lost samples or by the end of the stream");
        if (clipped > HarmfulClipping)
            return Clipped(clipped);
        if (damaged == 0)
            return NoSignal();
        return failedSnrDb < AmpleSnrDb ? TooWeak(failedSnrDb) : Interference(failedSnrDb);
    }

    private static Finding Clipped(double share) =>
        new("clipped", Invariant($"clipped: {100 * share:F1}% of the values are at full scale; lower the gain or add attenuation"));

    private static Finding NoSignal() =>
        new("no_signal", "no preamble: the signal is absent or too weak, or its frequency, sample rate, TFC or oversampling is another");

    private static Finding TooWeak(double snrDb) =>
        new("too_weak", Invariant($"too weak: the failed frames have {snrDb:F1} dB of SNR; raise a gain, or use a slower rate"));

    private static Finding Interference(double snrDb) => new(
        "interference",
        Invariant($"frames fail at {snrDb:F1} dB of SNR, which points to interference, unreported loss of samples, or too dense a mode"));
}
