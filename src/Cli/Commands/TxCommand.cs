using System.CommandLine;
using System.Diagnostics;
using Serilog;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

internal sealed class TxCommand : UwbCommand
{
    private readonly Option<string?> _to, _profile;
    private readonly PayloadOptions _payload;
    private readonly ModeOptions _mode;
    private readonly StreamOptions _stream;
    private readonly RecordingOptions _recording;
    private readonly RadioOptions _radio;

    public TxCommand()
        : base("tx", "Send a file or test frames to a recording or a radio.", "--to clean.sigmf-meta --input photo.jpg --rate 200 --tfc 5")
    {
        _to = this.Text("--to", "REC", "The SigMF recording to write; or - or a named pipe, for bare samples.");
        _profile = RadioOptions.AddProfile(this);
        _payload = new(this);
        _mode = new(this);
        _stream = new(this);
        _recording = new(this);
        _radio = new(this, _stream, RadioUse.Transmit);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        parsed.Exclude(_profile, _to, _recording.Format);
        if (!parsed.Has(_profile) && !parsed.Has(_to))
            throw new UsageException("tx needs --to REC, a recording to write, or --radio PROFILE.");
        RadioProfile? profile = parsed.GetValue(_profile) is string name ? _radio.Load(parsed, name) : null;
        LinkMode mode = profile is null ? _mode.Mode(parsed) : _mode.Mode(parsed, profile);
        StreamInfo stream = profile?.Stream(Direction.Transmit) ?? _stream.Create(parsed, mode.TransmitAntennas);
        int length = _mode.Length(parsed, mode, stream.ToWaveform());

        using Stream? input = _payload.OpenInput(parsed);
        if (input is { CanSeek: true, Length: > FileAssembler.DefaultMaxBytes })
            Log.Warning("The file is larger than rx takes by default; give rx --max-file-size {Bytes}", input.Length);
        using Transmitter transmitter = _payload.CreateTransmitter(parsed, input, () => mode, length, stream, Seed(parsed));
        async Task SendAsync(ISampleSink sink, Action describeSink)
        {
            var clock = Stopwatch.StartNew();
            try
            {
                using var status = new StatusLine(() => $"{transmitter.FramesSent} frames sent");
                await SamplePump.RunAsync(new LimitedSource(transmitter, long.MaxValue, stop), sink, CancellationToken.None);
            }
            finally
            {
                report.Describe(mode, length);
                report.Describe(stream);
                report["frames_sent"] = transmitter.FramesSent;
                report["samples"] = transmitter.Samples;
                report["seconds"] = Report.Figure(clock.Elapsed.TotalSeconds, 6);
                report.Line("Frames", $"{transmitter.FramesSent} sent" + (stop.IsCancellationRequested ? ", then interrupted" : ""));
                describeSink();
            }
        }

        if (profile is null)
        {
            _radio.RequireNone(parsed);
            SampleTarget target = _recording.Claim(parsed, _to.Name, parsed.GetValue(_to)!, _payload.InputPath(parsed));
            using var output = SampleOutput.Open(target, stream, parsed.GetValue(_recording.Format) ?? SampleFormat.Cf32);
            transmitter.FrameStarted += (header, start, count) =>
                output.Recording?.Annotate(new FrameAnnotation(start, count, header.Sequence, Names.Of(header.Mode.Scheme), header.Length));
            await SendAsync(output.Sink, () => output.Describe(report));
        }
        else
        {
            await using var radio = SoapyRadio.Open(profile, RadioUse.Transmit);
            Log.Information("Transmitting at {Frequency:l} with a gain of {GainDb} dB", Report.Hertz(stream.FrequencyHz!.Value), radio.Setup.ReadBack.Max(channel => channel.GainDb));
            await SendAsync(radio, () =>
            {
                report.Describe(radio.Setup);
                report.DescribeTransmission(radio.Counters);
            });
        }

        return input is not null && stop.IsCancellationRequested ? ExitCode.Incomplete : ExitCode.Done;
    }
}
