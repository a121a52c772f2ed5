using System.Diagnostics;
using System.Text.Json.Nodes;
using Serilog;
using Uwb.Sdr.Lab;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

/// <summary>One run of the receiver: its frames go to the user's files, and their statistics to the report.</summary>
internal sealed class Reception(ISampleSource source, ReceptionPlan plan, bool keepsDetail = false, ScopeFeed? scope = null) : IDisposable
{
    private readonly Receiver _receiver = CreateReceiver(source, plan.Decoder with { KeepsDetail = keepsDetail || plan.Decoder.KeepsDetail }, scope);
    private readonly FrameLog? _log = plan.FrameLog is null ? null : new FrameLog(plan.FrameLog, plan.Decoder.KeepsDetail);
    private readonly PcapWriter? _pcap = plan.Pcap is null ? null : new PcapWriter(plan.Pcap);
    private readonly FrameAverages _averages = new(), _failed = new();
    private readonly Stopwatch _clock = new();

    /// <summary>Raised for each frame, once it is in the user's files.</summary>
    public event Action<ReceivedFrame>? FrameArrived;

    public ReceiverCounters Counters => _receiver.Counters;

    public FileAssembler? File { get; } = plan.Output is null ? null : new FileAssembler(() => OpenOutput(plan.Output!));

    public bool FileIsIncomplete => File is { IsComplete: false };

    /// <summary>The time of the stream's first sample, once it is known.</summary>
    public Func<DateTime?> StartedAt { get; init; } = () => null;

    /// <summary>The stored samples for each sample decoded. Positions are reported as stored.</summary>
    public double StoredRatio { get; init; } = 1;

    public double LastSnrDb { get; private set; }

    public double FailedSnrDb => _failed.SnrDb;

    public string Progress => $"{Counters.FramesOk} frames good, {Counters.FramesFailed} failed, {Counters.Samples / _clock.Elapsed.TotalMicroseconds:F1} MS/s";

    /// <summary>Receives until the stream ends or <paramref name="maxFrames"/> are good.</summary>
    public async Task RunAsync(Func<string> status, long maxFrames = long.MaxValue)
    {
        using var line = new StatusLine(status);
        _clock.Start();
        await foreach (ReceivedFrame frame in _receiver.ReadAllAsync())
        {
            Take(frame);
            if (Counters.FramesOk >= maxFrames)
                break;
        }

        _clock.Stop();
    }

    public void Describe(Report report, long? framesSent = null)
    {
        ReceiverCounters counters = Counters;
        double seconds = _clock.Elapsed.TotalSeconds, streamSeconds = (counters.Samples + counters.SamplesLost) / source.Info.SampleRateHz;
        double onAirMbps = streamSeconds > 0 ? 8e-6 * counters.BytesOk / streamSeconds : 0;
        if (framesSent is not null)
            report["frames_sent"] = framesSent;
        report["frames_detected"] = counters.FramesDetected;
        report["headers_ok"] = counters.HeadersOk;
        report["frames_ok"] = counters.FramesOk;
        report["frames_rescued"] = counters.FramesRescued;
        FrameStatus[] failures = [.. Enum.GetValues<FrameStatus>().Where(status => status != FrameStatus.Ok)];
        report["failures"] = new JsonObject(failures.Select(status => KeyValuePair.Create(FrameLog.Name(status), (JsonNode?)counters[status])));
        report["bytes_ok"] = counters.BytesOk;
        (long samples, long lost) = ((long)Math.Round(counters.Samples * StoredRatio), (long)Math.Round(counters.SamplesLost * StoredRatio));
        report["samples"] = samples;
        report["samples_lost"] = lost;
        report["seconds"] = Report.Figure(seconds, 6);
        report["stream_seconds"] = streamSeconds;
        report["throughput_mbps"] = Report.Figure(onAirMbps, 4);
        report["snr_db"] = Report.Figure(_averages.SnrDb, 2);
        report["cfo_hz"] = Report.Figure(_averages.CarrierOffsetHz, 1);
        report["clock_ppm"] = Report.Figure(_averages.ClockOffsetPpm, 1);
        report["evm_percent"] = Report.Figure(_averages.EvmPercent, 1);

        report.Line("Frames", (framesSent is long sent ? $"{sent} sent, " : "") + $"{counters.FramesDetected} detected, {counters.FramesOk} delivered"
            + (framesSent > 0 ? $" ({100.0 * (framesSent - counters.FramesOk) / framesSent:F1}% lost)" : ""));
        if (plan.Decoder.Iterative)
            report.Line("Iterating", $"rescued {counters.FramesRescued} frames that the plain decoder lost");
        if (counters.FramesOk < counters.FramesDetected)
            report.Line("Failures", string.Join(", ", failures.Where(status => counters[status] > 0).Select(status => $"{counters[status]} {FrameLog.Name(status).Replace('_', ' ')}")));
        if (counters.HeadersOk > 0)
        {
            report.Line("SNR", $"{_averages.SnrDb:F1} dB, EVM {_averages.EvmPercent:F1}%");
            report.Line("Carrier offset", $"{Report.Hertz(_averages.CarrierOffsetHz)} ({Report.Figure(_averages.CarrierOffsetHz / source.Info.ToWaveform().ToneSpacingHz, 2)} tones), sample clock {Report.Figure(_averages.ClockOffsetPpm, 1)} ppm");
        }

        report.Line("Throughput", $"{onAirMbps:0.0##} Mbit/s of payload at the stream's {source.Info.SampleRateHz / 1e6:0.###} MS/s");
        report.Line("Processing", $"{samples} samples a channel in {seconds:F2} s ({samples / seconds / 1e6:0.0##} MS/s), {lost} lost");
        if (File is not null)
            TransferReport.Describe(File, plan.Output!, report);
    }

    public void Dispose()
    {
        _log?.Dispose();
        _pcap?.Dispose();
        File?.Dispose();
    }

    private void Take(ReceivedFrame frame)
    {
        LastSnrDb = frame.SnrDb;
        scope?.Add(frame);
        if (frame.Status != FrameStatus.Ok)
        {
            Log.Debug("Frame at sample {Sample}: {Status}, {SnrDb:F1} dB", frame.SampleStart, frame.Status, frame.SnrDb);
            _failed.Add(frame);
        }

        if (frame.Header is not null)
            _averages.Add(frame);
        File?.Add(frame);
        _log?.Write(frame, StoredRatio);
        _pcap?.Write(frame, StartedAt() ?? DateTime.UnixEpoch, frame.SampleStart / source.Info.SampleRateHz);
        FrameArrived?.Invoke(frame);
    }

    private static Receiver CreateReceiver(ISampleSource source, DecoderOptions options, ScopeFeed? scope) =>
        scope is null ? new Receiver(source, options) : new Receiver(new TappedSource(source, scope.Add), scope.Watch(options)) { Loads = scope.Loads };

    private static FileStream OpenOutput(string path)
    {
        var file = new FileStream(path, FileMode.Create, FileAccess.ReadWrite, FileShare.Read);
        if (file.CanSeek)
            return file;
        file.Dispose();
        throw new UsageException($"--output: {path} is not a file that can be written at any offset.");
    }
}
