using System.CommandLine;
using Serilog;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Lab.Outputs;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Commands;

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
        StreamInfo stream = profile?.TransmittedStream() ?? _stream.Create(parsed, mode.TransmitAntennas);
        stream = stream with { CodeText = mode.UserCode?.Text };
        int length = _mode.Length(parsed, mode, stream.ToWaveform());

        using Stream? input = _payload.OpenInput(parsed);
        if (input is { CanSeek: true, Length: > FileTransfer.DefaultMaxBytes })
            Log.Warning("The file is larger than rx takes by default; give rx --max-file-size {Bytes}", input.Length);
        using Transmitter transmitter = _payload.CreateTransmitter(parsed, input, () => mode, length, stream, Seed(parsed));
        var transmission = new Transmission(transmitter, mode, length, IsFile: input is not null);
        RunContext context = Context(report, scope: null, stop);
        if (profile is not null)
        {
            await using var radio = SoapyRadio.Open(profile, RadioUse.Transmit);
            return Outcome(await transmission.TransmitAsync(radio, context));
        }

        _radio.RequireNone(parsed);
        SampleTarget target = _recording.Claim(parsed, _to.Name, parsed.GetValue(_to)!, _payload.InputPath(parsed));
        return Outcome(await transmission.RecordAsync(target, context));
    }
}
