using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Cli.Scope;
using Uwb.Sdr.Lab.Live;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Commands;

internal sealed class LoopbackCommand : UwbCommand
{
    private readonly PayloadOptions _payload;
    private readonly ModeOptions _mode;
    private readonly StreamOptions _stream;
    private readonly Option<double?> _snr, _sir;
    private readonly ChannelOptions _channel;
    private readonly InterferenceOptions _interference;
    private readonly ReceptionOptions _reception;
    private readonly Option<string?> _profile;
    private readonly RadioOptions _radio;
    private readonly ScopeOption _scope;

    public LoopbackCommand()
        : base("loopback", "Send frames through an emulated channel, or out of one radio and back in, and receive them.",
            "--input photo.jpg --output copy.jpg --channel cm3 --snr 12 --cfo-tones 2.6")
    {
        _payload = new(this);
        _mode = new(this);
        _stream = new(this);
        _snr = ChannelOptions.AddSnr(this);
        _channel = new(this);
        _interference = new(this);
        _sir = InterferenceOptions.AddSir(this);
        _reception = new(this, _mode.Code);
        _profile = RadioOptions.AddProfile(this);
        _radio = new(this, _stream, RadioUse.Both);
        _scope = new(this, "Without --frames or --input, test frames then go on until Ctrl-C.");
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop) =>
        parsed.GetValue(_profile) is string profile ? OnRadioAsync(parsed, profile, report, stop) : EmulateAsync(parsed, report, stop);

    private async Task<ExitCode> EmulateAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        _radio.RequireNone(parsed);
        LinkMode mode = _mode.Mode(parsed);
        StreamInfo stream = _stream.Create(parsed, mode.TransmitAntennas);
        int length = _mode.Length(parsed, mode, stream.ToWaveform());
        ChannelSettings channel = _channel.Settings(parsed, stream, parsed.GetValue(_snr), Seed(parsed));
        ModeOptions.CheckReceiveAntennas(mode, channel.ReceiveAntennas);
        InterferencePlan interference = _interference.Plan(parsed, _sir, stream, stop);
        channel = interference.AddTo(channel, parsed.GetValue(_sir));
        ReceptionPlan plan = _reception.Plan(parsed, mode, [_payload.InputPath(parsed), .. interference.Files]);

        List<LinkMode> modes = _scope.IsAsked(parsed) ? _mode.Alternatives(parsed, mode, channel, length) : [mode];
        var controls = new EmulatorControls(channel, modes, length, stream.ToWaveform());
        stream = stream with { Channels = controls.TransmitAntennas };

        using Stream? input = _payload.OpenInput(parsed);
        await using ScopeServer? scope = await _scope.StartAsync(parsed, stream with { Channels = channel.ReceiveAntennas }, controls);
        using Transmitter transmitter =
            _payload.CreateTransmitter(parsed, input, () => controls.Mode, length, stream, Seed(parsed), endless: scope is not null);
        var sent = new Transmission(transmitter, mode, length, IsFile: input is not null);
        return Outcome(await LoopbackRun.EmulateAsync(sent, controls, _reception.ForOwnInput(parsed, plan), Context(report, scope, stop)));
    }

    private async Task<ExitCode> OnRadioAsync(ParseResult parsed, string profileName, Report report, CancellationToken stop)
    {
        _channel.RequireNone(parsed, _snr);
        _interference.RequireNone(parsed, _sir);
        RadioProfile profile = _radio.Load(parsed, profileName, _channel.ReceiveAntennas(parsed));
        LinkMode mode = _mode.Mode(parsed, profile);
        StreamInfo stream = profile.TransmittedStream();
        StreamInfo heard = profile.ReceivedStream();
        int length = _mode.Length(parsed, mode, stream.ToWaveform());
        ModeOptions.CheckReceiveAntennas(mode, heard.Channels);
        if (heard.FrequencyHz != stream.FrequencyHz)
        {
            throw new UsageException(
                $"{profileName} transmits and receives on different frequencies, so it would not hear itself; give one with --frequency.");
        }

        ReceptionPlan plan = _reception.Plan(parsed, mode, _payload.InputPath(parsed), profileName);
        using Stream? input = _payload.OpenInput(parsed);
        await using ScopeServer? scope = await _scope.StartAsync(parsed, heard);
        using Transmitter transmitter =
            _payload.CreateTransmitter(parsed, input, () => mode, length, stream, Seed(parsed), endless: scope is not null);
        await using var radio = SoapyRadio.Open(profile, RadioUse.Both);
        var sent = new Transmission(transmitter, mode, length, IsFile: input is not null);
        return Outcome(await LoopbackRun.OnRadioAsync(sent, radio, _reception.ForOwnInput(parsed, plan), Context(report, scope, stop)));
    }
}
