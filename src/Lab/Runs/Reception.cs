using System.Diagnostics;
using Serilog;
using Uwb.Sdr.Lab.Live;
using Uwb.Sdr.Lab.Outputs;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Survey;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Pipeline.Statistics;
using Uwb.Sdr.Pipeline.Transfer;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>One run of the receiver: its frames go to the user's files, and their statistics are kept.</summary>
internal sealed class Reception : IDisposable
{
    private readonly SurveyedSource _source;
    private readonly InterferenceSurvey _survey;
    private readonly ScopeFeed? _scope;
    private readonly FrameLog? _log;
    private readonly PcapWriter? _pcap;
    private readonly Stream? _outputPipe;
    private readonly FrameAverages _failed = new();
    private readonly Stopwatch _clock = new();
    private InterferenceReport? _interference;

    public Reception(
        ISampleSource source, ReceptionPlan plan, bool keepsDetail = false, ScopeFeed? scope = null, InterferenceSurvey? survey = null)
    {
        Plan = plan;
        _scope = scope;
        _survey = survey ?? new InterferenceSurvey(source.Info);
        _source = new SurveyedSource(source, _survey);
        scope?.Interference = () => RecentInterference;

        DecoderOptions options = plan.Decoder with
        {
            KeepsDetail = keepsDetail || plan.LogsChannel,
            KeepsInsides = plan.Decoder.KeepsInsides || plan.Export is not null,
        };
        options = InterferenceSurvey.Watch(options, everyFrame: plan.FrameLog is not null || _survey.IsThorough);
        Receiver = scope is null
            ? new Receiver(_source, options)
            : new Receiver(TappedSource.Watching(_source, scope.Add), scope.Watch(options)) { Loads = scope.Loads };
        Export = plan.Export is null ? null : new FrameExport(plan.Export, source.Info, () => StoredRatio);
        _log = plan.FrameLog is null ? null : new FrameLog(plan.FrameLog, plan.LogsChannel);
        _pcap = plan.Pcap is null ? null : new PcapWriter(plan.Pcap);
        if (plan.Output is not string output)
            return;

        // Frames come in any order, so a pipe gets its file at the end.
        _outputPipe = Pipes.OpenUnlessPlain(output);
        File = _outputPipe is null
            ? FileAssembler.Into(output, plan.MaxFileBytes)
            : new FileAssembler(PieceStore.CreateTemporary, plan.MaxFileBytes);
    }

    /// <summary>Raised for each frame, once it is in the user's files.</summary>
    public event Action<ReceivedFrame>? FrameArrived;

    public ReceptionPlan Plan { get; }

    public Receiver Receiver { get; }

    public StreamInfo Info => _source.Info;

    public ReceiverCounters Counters => Receiver.Counters;

    /// <summary>Over the frames whose header was read.</summary>
    public FrameAverages Averages { get; } = new();

    public TimeSpan Elapsed => _clock.Elapsed;

    public FileAssembler? File { get; }

    public FrameExport? Export { get; }

    /// <summary>The fingerprints of users' codes that frames named, but that the receiver was not given.</summary>
    public SortedSet<string> MissingCodes { get; } = new(StringComparer.Ordinal);

    public bool FileIsIncomplete => File is { IsComplete: false };

    /// <summary>The time of the stream's first sample, once it is known.</summary>
    public Func<DateTime?> StartedAt { get; init; } = () => null;

    /// <summary>The stored samples for each sample decoded. Positions are reported as stored.</summary>
    public double StoredRatio { get; init; } = 1;

    public double LastSnrDb { get; private set; }

    public double FailedSnrDb => _failed.SnrDb;

    /// <summary>What the whole stream held. Ask once the run has ended.</summary>
    public InterferenceReport Interference => _interference ??= _source.Whole(Counters.Samples);

    public InterferenceReport RecentInterference => _source.Recent(Counters.Samples);

    public string Progress => Report.WithFindings(
        $"{Counters.FramesOk} frames good, {Counters.FramesFailed} failed, {Counters.Samples / _clock.Elapsed.TotalMicroseconds:F1} MS/s",
        RecentInterference.Finding);

    /// <summary>Receives until the stream ends or <paramref name="maxFrames"/> are good.</summary>
    public Task RunAsync(long maxFrames = long.MaxValue) => TimeAsync(async () =>
    {
        await foreach (ReceivedFrame frame in Receiver.ReadAllAsync())
        {
            Take(frame);
            if (Counters.FramesOk >= maxFrames)
                break;
        }
    });

    /// <summary>
    /// In place of <see cref="RunAsync"/>, for a caller that reads <see cref="Receiver"/> itself and calls
    /// <see cref="Take"/>.
    /// </summary>
    public async Task TimeAsync(Func<Task> receive)
    {
        _clock.Start();
        try
        {
            await receive();
        }
        finally
        {
            _clock.Stop();
            File?.Finish(_outputPipe);
            Export?.Complete();
        }
    }

    /// <summary>Reports none: for samples that were misread, and so only look like interference.</summary>
    public void DismissInterference() => _interference = Interference with { Sources = [] };

    public void Dispose()
    {
        _log?.Dispose();
        _pcap?.Dispose();
        Export?.Dispose();
        File?.Dispose();
        _outputPipe?.Dispose();
    }

    public void Take(ReceivedFrame frame)
    {
        LastSnrDb = frame.SnrDb;
        _scope?.Add(frame);
        _survey.Add(frame);
        if (frame.Status != FrameStatus.Ok)
        {
            Log.Debug("Frame at sample {Sample}: {Status}, {SnrDb:F1} dB", frame.SampleStart, frame.Status, frame.SnrDb);
            _failed.Add(frame);
        }

        if (frame.Header is not null)
            Averages.Add(frame);
        if (frame.MissingCode is string fingerprint)
            MissingCodes.Add(fingerprint);
        File?.Add(frame);
        Export?.Write(frame);
        _log?.Write(frame, StoredRatio);
        _pcap?.Write(frame, StartedAt() ?? DateTime.UnixEpoch, frame.SampleStart / Info.SampleRateHz);
        FrameArrived?.Invoke(frame);
    }
}
