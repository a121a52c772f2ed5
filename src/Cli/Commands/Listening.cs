using System.Diagnostics;
using Serilog;
using Uwb.Sdr.Lab;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

/// <summary>One run of <c>rx</c> on a radio: decoding, recording or both. The report is filled in however the run ends.</summary>
internal sealed class Listening : IDisposable
{
    // A transfer with holes is given up after this long without a frame, unless the run has a time of its own.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly SoapyRadio _radio;
    private readonly RecordingWriter? _recording;
    private readonly Report _report;
    private readonly RadioStatus _status;
    private readonly ISampleSource _source;
    private readonly CancellationTokenSource _done;
    private readonly bool _timed;

    public Listening(SoapyRadio radio, RecordingWriter? recording, double? seconds, Report report, CancellationToken stop)
    {
        (_radio, _recording, _report, _status, _timed) = (radio, recording, report, new RadioStatus(radio), seconds is not null);
        _source = LimitedSource.ForSeconds(_status.Source, seconds, CancellationToken.None);
        _done = CancellationTokenSource.CreateLinkedTokenSource(stop);
        _done.Token.Register(radio.Receiver.Stop);
    }

    public async Task<ExitCode> RecordAsync()
    {
        long lost = 0;
        var clock = Stopwatch.StartNew();
        Start();
        try
        {
            using var line = new StatusLine(() => _status.Line(null));
            await SamplePump.RunAsync(TappedSource.Watching(_source, block => lost += block.LostBefore), _recording!);
            return ExitCode.Done;
        }
        finally
        {
            (_report["frames_detected"], _report["headers_ok"], _report["frames_ok"]) = (0, 0, 0);
            (_report["samples"], _report["samples_lost"], _report["seconds"]) = (_recording!.Samples, lost, Report.Figure(clock.Elapsed.TotalSeconds, 6));
            _status.Describe(_report, null);
            _report.Describe(_recording);
        }
    }

    public async Task<ExitCode> DecodeAsync(ReceptionPlan plan, ScopeFeed? scope, long maxFrames)
    {
        Start();
        try
        {
            await using LiveRecorder? recorder = _recording is null ? null : new LiveRecorder(_source, _recording);
            using var reception = new Reception(recorder ?? _source, plan, scope: scope) { StartedAt = () => _radio.Receiver.StartedAt };
            reception.FrameArrived += frame => OnFrame(frame, reception.File);
            try
            {
                await reception.RunAsync(() => _status.Line(reception), maxFrames);
                return reception.FileIsIncomplete ? ExitCode.Incomplete : ExitCode.Done;
            }
            finally
            {
                _report.Describe(reception);
                _status.Describe(_report, reception);
            }
        }
        finally
        {
            if (_recording is not null)
                _report.Describe(_recording);
            _recording?.Complete();
        }
    }

    public void Dispose() => _done.Dispose();

    private void Start()
    {
        _radio.Receiver.Start();
        Log.Information("Listening at {Frequency:l}", Report.Hertz(_radio.Info.FrequencyHz!.Value));
        _report.Describe(_radio.Info);
        _report.Describe(_radio.Setup);
    }

    private void OnFrame(ReceivedFrame frame, FileAssembler? file)
    {
        _recording?.Annotate(new FrameAnnotation(_recording.FileIndex(frame.SampleStart), frame.SampleCount, frame.Header?.Sequence,
            frame.Header is { } header ? Names.Of(header.Mode.Scheme) : null, frame.Header?.Length, frame.Status == FrameStatus.Ok));
        if (file is { IsComplete: true })
            _done.Cancel();
        else if (file is { HasWritten: true } && !_timed)
            _done.CancelAfter(Patience);
    }
}
