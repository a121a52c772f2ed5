using System.Diagnostics;
using Serilog;
using Uwb.Sdr.Lab;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

/// <summary>One run of the receiver: its frames go to the user's files, and their statistics are kept.</summary>
internal sealed class Reception(ISampleSource source, ReceptionPlan plan, bool keepsDetail = false, ScopeFeed? scope = null) : IDisposable
{
    private readonly Receiver _receiver = CreateReceiver(source, plan.Decoder with { KeepsDetail = keepsDetail || plan.Decoder.KeepsDetail }, scope);
    private readonly FrameLog? _log = plan.FrameLog is null ? null : new FrameLog(plan.FrameLog, plan.Decoder.KeepsDetail);
    private readonly PcapWriter? _pcap = plan.Pcap is null ? null : new PcapWriter(plan.Pcap);
    private readonly FrameAverages _failed = new();
    private readonly Stopwatch _clock = new();

    /// <summary>Raised for each frame, once it is in the user's files.</summary>
    public event Action<ReceivedFrame>? FrameArrived;

    public ReceptionPlan Plan => plan;

    public StreamInfo Info => source.Info;

    public ReceiverCounters Counters => _receiver.Counters;

    /// <summary>Over the frames whose header was read.</summary>
    public FrameAverages Averages { get; } = new();

    public TimeSpan Elapsed => _clock.Elapsed;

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
            Averages.Add(frame);
        File?.Add(frame);
        _log?.Write(frame, StoredRatio);
        _pcap?.Write(frame, StartedAt() ?? DateTime.UnixEpoch, frame.SampleStart / source.Info.SampleRateHz);
        FrameArrived?.Invoke(frame);
    }

    private static Receiver CreateReceiver(ISampleSource source, DecoderOptions options, ScopeFeed? scope) =>
        scope is null ? new Receiver(source, options) : new Receiver(TappedSource.Watching(source, scope.Add), scope.Watch(options)) { Loads = scope.Loads };

    private static FileStream OpenOutput(string path)
    {
        var file = new FileStream(path, FileMode.Create, FileAccess.ReadWrite, FileShare.Read);
        if (file.CanSeek)
            return file;
        file.Dispose();
        throw new UsageException($"--output: {path} is not a file that can be written at any offset.");
    }
}
