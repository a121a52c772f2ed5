using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio.Streams;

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
        long damaged = frames(FrameStatus.HeaderFailed) + frames(FrameStatus.PayloadFailed), cut = frames(FrameStatus.Truncated), unknown = frames(FrameStatus.Unsupported);
        double clipped = levels.Max(level => level.Clipped);
        return damaged + cut + unknown == 0 && frames(FrameStatus.Ok) > 0 ? null
            : Array.TrueForAll(levels, level => level.IsSilent) ? new("silent", "every sample is the same, so nothing reaches the converters; check the radio and its driver")
            : unknown > Math.Max(damaged, cut) ? new("unsupported", "the frames are blast, which needs two receive antennas, or of an unknown mode or a later format")
            : cut > damaged ? new("truncated", "frames are cut short by lost samples or by the end of the stream")
            : clipped > HarmfulClipping ? new("clipped", FormattableString.Invariant($"clipped: {100 * clipped:F1}% of the values are at full scale; lower the gain or add attenuation"))
            : damaged == 0 ? new("no_signal", "no preamble: the signal is absent or too weak, or its frequency, sample rate, TFC or oversampling is another")
            : failedSnrDb < AmpleSnrDb ? new("too_weak", FormattableString.Invariant($"too weak: the failed frames have {failedSnrDb:F1} dB of SNR; raise a gain, or use a slower rate"))
            : new("interference", FormattableString.Invariant($"frames fail at {failedSnrDb:F1} dB of SNR, which points to interference, unreported loss of samples, or too dense a mode"));
    }
}
