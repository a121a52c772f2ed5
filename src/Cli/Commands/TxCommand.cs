using System.CommandLine;
using System.Diagnostics;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

internal sealed class TxCommand : UwbCommand
{
    private readonly Option<string?> _to;
    private readonly PayloadOptions _payload;
    private readonly ModeOptions _mode;
    private readonly StreamOptions _stream;
    private readonly RecordingOptions _recording;

    public TxCommand()
        : base("tx", "Send a file or test frames to a recording.", "--to clean.sigmf-meta --input photo.jpg --rate 200 --tfc 5")
    {
        _to = this.Text("--to", "REC", "The SigMF recording to write.");
        (_payload, _mode, _stream, _recording) = (new(this), new(this), new(this), new(this));
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        string path = parsed.GetValue(_to) ?? throw new UsageException("tx needs --to REC, the recording to write.");
        LinkMode mode = _mode.Mode(parsed);
        StreamInfo stream = _stream.Create(parsed, mode.TransmitAntennas);
        int length = _mode.Length(parsed, mode, stream.ToWaveform());

        using Stream? input = _payload.OpenInput(parsed);
        using Transmitter transmitter = _payload.CreateTransmitter(parsed, input, mode, length, stream, Seed(parsed));
        using RecordingWriter recording = _recording.Create(parsed, _to.Name, path, stream, _payload.InputPath(parsed));
        transmitter.FrameStarted += (header, start, count) =>
            recording.Annotate(new FrameAnnotation(start, count, header.Sequence, Names.Of(header.Mode.Scheme), header.Length));

        var clock = Stopwatch.StartNew();
        using (new StatusLine(() => $"{transmitter.FramesSent} frames sent"))
            await SamplePump.RunAsync(new LimitedSource(transmitter, long.MaxValue, stop), recording, CancellationToken.None);

        report.Describe(mode, length);
        report.Describe(stream);
        report["frames_sent"] = transmitter.FramesSent;
        report["samples"] = transmitter.Samples;
        report["seconds"] = Report.Figure(clock.Elapsed.TotalSeconds, 6);
        report.Line("Frames", $"{transmitter.FramesSent} sent" + (stop.IsCancellationRequested ? ", then interrupted" : ""));
        report.Describe(recording);
        return input is not null && stop.IsCancellationRequested ? ExitCode.Incomplete : ExitCode.Done;
    }
}
