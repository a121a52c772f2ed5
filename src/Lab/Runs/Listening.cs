using System.Diagnostics;
using Serilog;
using Uwb.Sdr.Lab.Outputs;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Pipeline.Streaming;
using Uwb.Sdr.Pipeline.Transfer;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Recordings;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>One run of <c>rx</c> on a radio: decoding, recording or both. The report is filled in however the run ends.</summary>
internal sealed class Listening : IDisposable
{
    // A transfer with holes is given up after this long without a frame, unless the run has a time of its own.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly SoapyRadio _radio;
    private readonly SampleOutput? _recording;
    private readonly RunContext _context;
    private readonly Report _report;
    private readonly RadioStatus _status;
    private readonly ISampleSource _source;
    private readonly CancellationTokenSource _done;
    private readonly bool _timed;

    private Listening(SoapyRadio radio, SampleOutput? recording, double? seconds, RunContext context)
    {
        _radio = radio;
        _recording = recording;
        _context = context;
        _report = context.Report;
        _status = new RadioStatus(radio);
        _timed = seconds is not null;
        _source = LimitedSource.ForSeconds(_status.Source, seconds, CancellationToken.None);
        _done = CancellationTokenSource.CreateLinkedTokenSource(context.Stop);
        _done.Token.Register(radio.Receiver.Stop);
    }

    /// <summary>Listens until it is stopped, a limit is reached, or the file is complete.</summary>
    /// <param name="radio">Open to receive.</param>
    /// <param name="plan">How to decode; null to only record.</param>
    /// <param name="target">Where to record, if anywhere.</param>
    /// <param name="limit">When to stop.</param>
    /// <param name="context">The caller.</param>
    public static async Task<bool> RunAsync(SoapyRadio radio, ReceptionPlan? plan, SampleTarget? target, RunLimit limit, RunContext context)
    {
        StreamInfo stream = radio.Info with { CodeText = target?.CodeText };
        using SampleOutput? recording = target is null ? null : SampleOutput.Open(target, stream, radio);
        using var listening = new Listening(radio, recording, limit.Seconds, context);
        return await (plan is null ? listening.RecordAsync() : listening.DecodeAsync(plan, limit.Frames ?? long.MaxValue));
    }

    public void Dispose() => _done.Dispose();

    private async Task<bool> RecordAsync()
    {
        long lost = 0;
        var clock = Stopwatch.StartNew();
        Start();
        try
        {
            using IDisposable line = _context.ShowStatus(() => _status.Line(null));
            await SamplePump.RunAsync(TappedSource.Watching(_source, block => lost += block.LostBefore), _recording!.Sink);
            return true;
        }
        finally
        {
            _report["frames_detected"] = 0;
            _report["headers_ok"] = 0;
            _report["frames_ok"] = 0;
            _report["samples"] = _recording!.Samples;
            _report["samples_lost"] = lost;
            _report["seconds"] = Report.Figure(clock.Elapsed.TotalSeconds, 6);
            _status.Describe(_report, null);
            _recording.WarnOfGaps(lost);
            _recording.Describe(_report);
        }
    }

    private async Task<bool> DecodeAsync(ReceptionPlan plan, long maxFrames)
    {
        Start();
        try
        {
            await using LiveRecorder? recorder = _recording is null ? null : new LiveRecorder(_source, _recording.Sink);
            using var reception = new Reception(recorder ?? _source, plan, scope: _context.Scope)
            {
                StartedAt = () => _radio.Receiver.StartedAt,
            };
            reception.FrameArrived += frame => OnFrame(frame, reception.File);
            try
            {
                using IDisposable line = _context.ShowStatus(() => _status.Line(reception));
                await reception.RunAsync(maxFrames);
                return !reception.FileIsIncomplete;
            }
            finally
            {
                _report.Describe(reception);
                _status.Describe(_report, reception);
                _recording?.WarnOfGaps(reception.Counters.SamplesLost);
            }
        }
        finally
        {
            _recording?.Describe(_report);
            _recording?.Sink.Complete();
        }
    }

    private void Start()
    {
        _radio.Receiver.Start();
        Log.Information("Listening at {Frequency:l}", Report.Hertz(_radio.Info.FrequencyHz!.Value));
        _report.Describe(_radio.Info);
        _report.Describe(_radio.Setup);
    }

    private void OnFrame(ReceivedFrame frame, FileAssembler? file)
    {
        if (_recording?.Recording is { } recording)
        {
            FrameHeader? header = frame.Header;
            string? scheme = header is null ? null : header.Value.Mode.SchemeName;
            long start = recording.FileIndex(frame.SampleStart);
            bool isGood = frame.Status == FrameStatus.Ok;
            recording.Annotate(new FrameAnnotation(start, frame.SampleCount, header?.Sequence, scheme, header?.Length, isGood));
        }

        // What may be a stray ends the run only if no transfer follows it.
        ReceivedFile? complete = file?.TakeNewlyComplete();
        if (complete is { MayBeStray: false })
            _done.Cancel();
        else if (!_timed && (complete is not null || file is { IsUnderWay: true }))
            _done.CancelAfter(Patience);
    }
}
