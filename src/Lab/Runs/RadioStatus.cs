using System.Diagnostics;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline.Statistics;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>
/// How a live reception is going: levels, frames, losses and processor headroom, and why nothing decodes if nothing
/// does.
/// </summary>
internal sealed class RadioStatus
{
    // One block in seven is plenty for a level.
    private const int BlocksPerMeasurement = 7;

    private readonly SoapyRadio _radio;
    private readonly LevelMeter _recent;
    private readonly LevelMeter _whole;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly TimeSpan _processorAtStart = Environment.CpuUsage.TotalTime;
    private readonly long[] _framesBefore = new long[Enum.GetValues<FrameStatus>().Length];
    private (TimeSpan Wall, TimeSpan Processor) _last;
    private long _blocks;

    public RadioStatus(SoapyRadio radio)
    {
        _radio = radio;
        _recent = new(radio.Info.Channels);
        _whole = new(radio.Info.Channels);
        _last = (TimeSpan.Zero, _processorAtStart);
        Source = TappedSource.Watching(radio, block =>
        {
            bool isMeasured = _blocks % BlocksPerMeasurement == 0;
            _blocks++;
            if (!isMeasured)
                return;
            _recent.Add(block);
            _whole.Add(block);
        });
    }

    /// <summary>The radio's samples, measured on the way.</summary>
    public ISampleSource Source { get; }

    /// <summary>The state since the last call.</summary>
    public string Line(Reception? reception)
    {
        Levels[] levels = _recent.Read(reset: true);
        TimeSpan wall = _clock.Elapsed;
        TimeSpan processor = Environment.CpuUsage.TotalTime;
        double headroom = Headroom(wall - _last.Wall, processor - _last.Processor);
        _last = (wall, processor);
        string rmsDbfs = string.Join('/', levels.Select(level => level.IsSilent ? "none" : $"{level.RmsDb:F0}"));
        string text = $"{rmsDbfs} dBFS, clip {100 * levels.Max(level => level.Clipped):0.#}%, ";
        text += _radio.Receiver.Gain is { } gain ? $"gain {gain.GainDb:0.#} dB, " : "";
        if (reception is null)
            return text + $"{_radio.Counters.Overflows} overflows, CPU {100 * headroom:F0}% free";

        long[] totals = [.. Enum.GetValues<FrameStatus>().Select(status => reception.Counters[status])];
        long[] recent = [.. totals.Zip(_framesBefore, (now, before) => now - before)];
        totals.CopyTo(_framesBefore, 0);
        if (recent.Sum() > 0)
            text += $"SNR {reception.LastSnrDb:F1} dB, ";
        text += $"{reception.Counters.FramesOk}/{reception.Counters.FramesDetected} frames, "
            + $"{reception.Counters.SamplesLost} lost, CPU {100 * headroom:F0}% free";
        bool needsReason = recent[(int)FrameStatus.Ok] == 0 && _blocks > 0;
        Finding? reason = needsReason ? Diagnosis.Explain(levels, status => recent[(int)status], reception.LastSnrDb) : null;
        return Report.WithFindings(text, reception.RecentInterference.Beside(reason));
    }

    public void Describe(Report report, Reception? reception)
    {
        double headroom = Headroom(_clock.Elapsed, Environment.CpuUsage.TotalTime - _processorAtStart);
        report.Describe(_whole.Read());
        report["overflows"] = _radio.Counters.Overflows;
        report["samples_dropped"] = _radio.Counters.SamplesDropped;
        report["headroom"] = Report.Figure(headroom, 3);
        report.Line("Receiving",
            $"{_radio.Counters.Overflows} overflows, {_radio.Counters.SamplesDropped} samples dropped for want of time, "
            + $"processor {100 * headroom:F0}% free");
        if (_radio.Receiver.Gain is { } gain)
        {
            report["gain_db"] = gain.GainDb;
            report["gain_changes"] = gain.Changes;
            report.Line("Gain", $"automatic: {gain.GainDb:0.#} dB after {gain.Changes} changes");
        }

        if (reception is null || _blocks == 0)
            return;
        Finding? reason = Diagnosis.Explain(_whole.Read(), status => reception.Counters[status], reception.FailedSnrDb);
        if (reception.Interference.Beside(reason).ToArray() is { Length: > 0 } findings)
            report.Describe(findings);
    }

    private static double Headroom(TimeSpan wall, TimeSpan processor) => Math.Max(1 - processor / wall / Environment.ProcessorCount, 0);
}
