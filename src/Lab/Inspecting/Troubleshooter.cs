using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Pipeline.Statistics;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Recordings;
using Uwb.Sdr.Radio.Streams;
using static System.FormattableString;

namespace Uwb.Sdr.Lab.Inspecting;

/// <summary>
/// Explains a recording in which no payload decodes by finding the one change under which it does. It names an option only once that has
/// decoded a frame. A change that reads just headers is reported without one, and not at all if interference explains the failure.
/// </summary>
internal sealed class Troubleshooter(RecordingReader recording, bool isInterfered, CancellationToken cancellationToken)
{
    // The significance at which the detector's strongest peak is taken for a preamble.
    private const double PreambleThreshold = 30;
    private const int ExcerptSlots = 200;
    private const int ExcerptForFormats = 1 << 19;
    private const int TonesPerTry = 8;

    // The try that reads headers is given this much of the recording in which to decode a frame: more than the longest frame.
    private const int ProofSlots = 8192;

    /// <summary>A change that decodes more than the best of <paramref name="probes"/> did, if there is one.</summary>
    public Finding? Explain(WaveformProbe[] probes)
    {
        bool headersRead = probes[0].Headers > 0;
        Finding? spectrum = headersRead ? null : TrySpectrum(probes.MaxBy(probe => probe.Peak.Significance)!);
        return spectrum ?? TryFormats(headersRead);
    }

    // The detector sees a preamble wherever in frequency it lies and whichever way round, so only that place is tried.
    private Finding? TrySpectrum(WaveformProbe probe)
    {
        if (probe.Peak.Significance < PreambleThreshold)
            return null;

        int tones = Numerology.FftSize * probe.Oversample;
        Excerpt excerpt = TakeFromPeak(probe, ExcerptSlots);
        WaveformProbe Try(bool swapped, double cycles) =>
            WaveformProbe.Run(excerpt.Play(swapped, cycles), probe.Oversample, cancellationToken)[0];
        (bool swapped, double cycles, WaveformProbe best) = Enumerable.Range(-tones / TonesPerTry / 2, tones / TonesPerTry)
            .Select(step => (Swapped: false, Cycles: (double)step * TonesPerTry / tones))
            .Append((Swapped: true, Cycles: 0))
            .Select(change => (change.Swapped, change.Cycles, Best: Try(change.Swapped, change.Cycles)))
            .MaxBy(attempt => attempt.Best.Score);
        if (best.Headers == 0 || (!swapped && cycles == 0))
            return null;

        cycles += swapped ? 0 : best.CarrierOffsetHz / recording.Info.SampleRateHz;
        excerpt = TakeFromPeak(probe, ProofSlots);
        bool decodes = Try(swapped, cycles).Good > 0;
        return swapped ? DescribeSwap(best, decodes) : DescribeOffset(best, cycles, decodes);
    }

    private static Finding DescribeSwap(WaveformProbe best, bool decodes) => new("iq_swapped", "I and Q are swapped: "
        + $"TFC {best.Tfc} at oversample {best.Oversample} "
        + (decodes ? "decodes once they are exchanged, which --swap-iq does" : "shows headers once they are exchanged, but no payload"));

    private Finding DescribeOffset(WaveformProbe best, double cyclesPerSample, bool decodes)
    {
        double offsetTones = cyclesPerSample * Numerology.FftSize * best.Oversample;
        double offsetHz = cyclesPerSample * recording.SampleRateAt(best.Oversample);
        string advice = decodes
            ? Invariant($"retune, or give --tfc {best.Tfc} --oversample {best.Oversample} --shift {offsetHz:F0}")
            : "once it is centred its headers are read, but no payload";
        string signal = Invariant($"the signal (TFC {best.Tfc}, oversample {best.Oversample})");
        string offset = Invariant($"{offsetHz:F0} Hz, {offsetTones:F1} tones, from the centre");
        return new("offset_out_of_range", $"carrier offset out of range: {signal} is {offset}, and the receiver takes 4; {advice}");
    }

    private Excerpt TakeFromPeak(WaveformProbe probe, int slots)
    {
        int slot = Numerology.SlotSamples * probe.Oversample;
        using RecordingReader pass = recording.Reopen();
        return Excerpt.Take(pass, Math.Max(probe.Peak.Sample - 4 * slot, 0), slots * slot, cancellationToken);
    }

    private Finding? TryFormats(bool headersRead)
    {
        IReadOnlyList<Dataset> datasets = recording.Recording.Datasets;
        Dataset given = datasets[0];
        var formats = SampleFormat.All.Select(format => (Format: format, given.Channels));
        var counts = Enumerable.Range(1, Numerology.MaxAntennas / datasets.Count).Select(count => (given.Format, Channels: count));
        (SampleFormat format, int channels, WaveformProbe best) = formats.Concat(counts)
            .Where(other => other != (given.Format, given.Channels))
            .Select(other => (other.Format, other.Channels, Best: ReadAs(other.Format, other.Channels, ExcerptForFormats)))
            .MaxBy(attempt => attempt.Best.Score);
        if (best.Headers == 0)
            return null;
        if (best.Good == 0)
            best = ReadAs(format, channels, ExcerptForFormats + ProofSlots * Numerology.SlotSamples * best.Oversample);

        // One antenna that is read as two is only decimated, which lets the odd frame through interference.
        string readAs = $"wrong sample format: the file was read as {given.Channels} channel(s) of {given.Format.Name}";
        int goodThreshold = isInterfered && headersRead ? best.Headers / 2 : 0;
        string found = $"{channels} of {format.Name}";
        if (best.Good > goodThreshold)
            return new("wrong_format", $"{readAs}, but decodes as {found}; give --format {format.Name} --channels {channels}");
        return headersRead || isInterfered ? null : new("wrong_format", $"{readAs}, but shows headers as {found}");
    }

    private WaveformProbe ReadAs(SampleFormat format, int channels, long samples)
    {
        Dataset[] datasets = [.. recording.Recording.Datasets.Select(dataset => dataset with { Format = format, Channels = channels })];
        using RecordingReader pass = recording.Reopen(recording.Recording with { Datasets = datasets });
        return WaveformProbe.Run(new LimitedSource(pass, samples, default), null, cancellationToken)[0];
    }
}
