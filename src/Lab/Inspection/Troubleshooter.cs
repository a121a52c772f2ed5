using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;
using static System.FormattableString;

namespace Uwb.Sdr.Lab;

/// <summary>Explains a recording in which no payload decodes by finding the one change under which it does. It reports no cause that it has not tried.</summary>
internal static class Troubleshooter
{
    private const double PlainPeak = 30;
    private const int ExcerptSlots = 200, ExcerptForFormats = 1 << 19, TonesPerTry = 8;

    /// <summary>A change that decodes more than the best of <paramref name="probes"/> did, if there is one.</summary>
    public static Finding? Explain(RecordingReader recording, WaveformProbe[] probes, CancellationToken cancellationToken) =>
        (probes[0].Headers == 0 ? TrySpectrum(recording, probes.MaxBy(probe => probe.Peak.Significance)!, cancellationToken) : null)
        ?? TryFormats(recording, probes[0].Headers > 0, cancellationToken);

    // The detector sees a preamble wherever in frequency it lies and whichever way round, so only that place is tried.
    private static Finding? TrySpectrum(RecordingReader recording, WaveformProbe probe, CancellationToken cancellationToken)
    {
        if (probe.Peak.Significance < PlainPeak)
            return null;
        int slot = Numerology.SlotSamples * probe.Oversample, tones = Numerology.FftSize * probe.Oversample;
        using RecordingReader pass = recording.Reopen();
        var excerpt = Excerpt.Take(pass, Math.Max(probe.Peak.Sample - 4 * slot, 0), ExcerptSlots * slot, cancellationToken);
        var tries = Enumerable.Range(-tones / TonesPerTry / 2, tones / TonesPerTry).Select(step => (Swapped: false, Cycles: (double)step * TonesPerTry / tones)).Append((Swapped: true, Cycles: 0))
            .Select(change => (change.Swapped, change.Cycles, Best: WaveformProbe.Run(excerpt.Play(change.Swapped, change.Cycles), probe.Oversample, cancellationToken)[0]));
        (bool swapped, double cycles, WaveformProbe best) = tries.MaxBy(attempt => attempt.Best.Score);
        double offsetTones = (cycles + best.CarrierOffsetHz / recording.Info.SampleRateHz) * tones;
        double offsetHz = offsetTones / tones * recording.SampleRateAt(probe.Oversample);
        return best.Headers == 0 || (!swapped && cycles == 0) ? null
            : swapped ? new("iq_swapped", $"I and Q are swapped: TFC {best.Tfc} at oversample {best.Oversample} decodes once they are exchanged, which --swap-iq does")
            : new("offset_out_of_range", Invariant($"carrier offset out of range: the signal (TFC {best.Tfc}, oversample {best.Oversample}) is {offsetHz:F0} Hz, {offsetTones:F1} tones, from the centre, and the receiver takes 4; retune, or give --tfc {best.Tfc} --oversample {best.Oversample} --shift {offsetHz:F0}"));
    }

    private static Finding? TryFormats(RecordingReader recording, bool headersRead, CancellationToken cancellationToken)
    {
        IReadOnlyList<Dataset> datasets = recording.Recording.Datasets;
        var others = SampleFormat.All.Where(format => format != datasets[0].Format).Select(format => (Format: format, datasets[0].Channels))
            .Concat(Enumerable.Range(1, Numerology.MaxAntennas / datasets.Count).Where(channels => channels != datasets[0].Channels).Select(channels => (datasets[0].Format, Channels: channels)));
        var tries = others.Select(other =>
        {
            using RecordingReader pass = recording.Reopen(recording.Recording with { Datasets = [.. datasets.Select(dataset => dataset with { Format = other.Format, Channels = other.Channels })] });
            return (other.Format, other.Channels, Best: pass.Info.Channels > Numerology.MaxAntennas ? null : WaveformProbe.Run(new LimitedSource(pass, ExcerptForFormats, default), null, cancellationToken)[0]);
        });
        (SampleFormat format, int count, WaveformProbe? best) = tries.MaxBy(attempt => attempt.Best?.Score ?? default);
        return best is null || (headersRead ? best.Good : best.Headers) == 0 ? null : new("wrong_format",
            $"wrong sample format: the file was read as {datasets[0].Channels} channel(s) of {datasets[0].Format.Name}, but decodes as {count} of {format.Name}; give --format {format.Name} --channels {count}");
    }
}
