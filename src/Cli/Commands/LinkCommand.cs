using System.CommandLine;
using Serilog;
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

internal sealed class LinkCommand : UwbCommand
{
    // TCP fills whatever queue it finds, and every packet then waits behind it.
    private const int TunQueueBytes = 128 << 10;

    private readonly Option<bool> _emulate;
    private readonly Option<string?> _profile;
    private readonly Option<int?> _address, _peer;
    private readonly Option<long?> _queue;
    private readonly Option<double?> _lead, _seconds, _snr, _sir;
    private readonly PortOptions _ports;
    private readonly ScopeOption _scope;
    private readonly ModeOptions _mode;
    private readonly StreamOptions _stream;
    private readonly ChannelOptions _channel;
    private readonly InterferenceOptions _interference;
    private readonly DecodeOptions _decode;
    private readonly RadioOptions _radio;

    public LinkCommand()
        : base("link", "Carry UDP datagrams or IP packets both ways, in order and once. It is neither encrypted nor authenticated.",
            "--emulate --snr 8 --udp-in 127.0.0.1:5000 --udp-out 127.0.0.1:5001 --scope")
    {
        _emulate = this.Flag("--emulate", "Run both nodes here, with the emulated channel between them.");
        _profile = RadioOptions.AddProfile(this);
        _ports = new(this);
        _address = this.Integer("--address", 1, 255, "This node's address on a radio.");
        _peer = this.Integer("--peer", 1, 255, "The other node's address. Default: 2 for node 1, else 1.");
        _queue = this.Long("--queue", 1, 1 << 30, "Bytes that may wait to be sent; more are dropped. Default 4 MB, or 128 kB with --tun.");
        _lead = this.Number("--lead", "MS", 1, 2000,
            "How far ahead of the air a radio is fed. Less is quicker, but risks underflows. Default 40.");
        _seconds = this.Number("--seconds", "S", 1e-3, 1e6, "Stop after this long. Default: at Ctrl-C.");
        _scope = new(this);
        _mode = new(this, "Default: it adapts.");
        _stream = new(this);
        _snr = ChannelOptions.AddSnr(this);
        _channel = new(this);
        _interference = new(this);
        _sir = InterferenceOptions.AddSir(this);
        _decode = new(this, _mode.Code);
        _radio = new(this, _stream, RadioUse.Both, twoCarriers: true);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        parsed.Exclude(_emulate, _profile, _address, _peer, _lead);
        using var done = CancellationTokenSource.CreateLinkedTokenSource(stop);
        if (parsed.GetValue(_profile) is string profile)
            await OnRadioAsync(parsed, profile, report, done);
        else if (parsed.GetValue(_emulate))
            await EmulateAsync(parsed, report, done);
        else
            throw new UsageException("link needs --radio PROFILE or --emulate.");
        return ExitCode.Done;
    }

    private LinkOptions NodeOptions(ParseResult parsed, int address, LinkMode mode, Waveform waveform)
    {
        var usual = new LinkOptions { Address = address };
        long usualQueueBytes = _ports.IsTun(parsed) ? TunQueueBytes : usual.QueueBytes;
        LinkOptions options = usual with
        {
            Peer = parsed.GetValue(_peer),
            Mode = mode,
            AdaptsRate = !_mode.FixesRate(parsed),
            FrameLength = _mode.Length(parsed, mode, waveform),
            QueueBytes = parsed.GetValue(_queue) ?? usualQueueBytes,
            Lead = parsed.GetValue(_lead) is double leadMs ? TimeSpan.FromMilliseconds(leadMs) : usual.Lead,
        };
        UsageException.Check(() => LinkRun.CheckedPayloadLength(options, waveform));
        return options;
    }

    private RunContext Begin(ParseResult parsed, Report report, ScopeServer? scope, CancellationTokenSource done)
    {
        if (parsed.GetValue(_seconds) is double seconds)
            done.CancelAfter(TimeSpan.FromSeconds(seconds));
        return Context(report, scope, done.Token);
    }

    private async Task EmulateAsync(ParseResult parsed, Report report, CancellationTokenSource done)
    {
        _radio.RequireNone(parsed);
        LinkMode mode = _mode.Mode(parsed);
        StreamInfo stream = _stream.Create(parsed, mode.TransmitAntennas);
        Waveform waveform = stream.ToWaveform();
        ChannelSettings channel = _channel.Settings(parsed, stream, parsed.GetValue(_snr), Seed(parsed));
        ModeOptions.CheckReceiveAntennas(mode, channel.ReceiveAntennas);
        channel = _interference.Plan(parsed, _sir, stream, done.Token).AddTo(channel, parsed.GetValue(_sir));
        LinkOptions node = NodeOptions(parsed, address: 1, mode, waveform);
        DecoderOptions decoder = _decode.Options(parsed, mode);

        int length = LinkRun.CheckedPayloadLength(node, waveform);
        List<LinkMode> modes = _scope.IsAsked(parsed) ? _mode.Alternatives(parsed, mode, channel, length) : [mode];
        var controls = new EmulatorControls(channel, modes, length: null, waveform);
        stream = stream with { Channels = controls.TransmitAntennas };

        using LinkPorts ports = _ports.Open(parsed, emulated: true);
        await using ScopeServer? scope = await _scope.StartAsync(parsed, stream with { Channels = channel.ReceiveAntennas }, controls);
        await LinkRun.EmulateAsync(node, stream, controls, decoder, ports, Begin(parsed, report, scope, done));
    }

    private async Task OnRadioAsync(ParseResult parsed, string profileName, Report report, CancellationTokenSource done)
    {
        _channel.RequireNone(parsed, _snr);
        _interference.RequireNone(parsed, _sir);
        RadioProfile profile = _radio.Load(parsed, profileName, _channel.ReceiveAntennas(parsed));
        LinkMode mode = _mode.Mode(parsed, profile);
        StreamInfo sent = profile.TransmittedStream();
        int address = parsed.GetValue(_address)
            ?? throw new UsageException("link --radio needs --address: 1 on one node and 2 on the other.");
        StreamInfo heard = profile.ReceivedStream();
        if (heard.FrequencyHz == sent.FrequencyHz)
        {
            throw new UsageException("Both nodes send at once, so each direction needs its own carrier; "
                + "give --tx-frequency and --rx-frequency, and exchange them on the peer.");
        }

        LinkOptions node = NodeOptions(parsed, address, mode, sent.ToWaveform());
        DecoderOptions decoder = _decode.Options(parsed, mode: null);
        using LinkPorts ports = _ports.Open(parsed, emulated: false);
        await using ScopeServer? scope = await _scope.StartAsync(parsed, heard);
        await using var radio = SoapyRadio.Open(profile, RadioUse.Both);

        Log.Warning(
            "The link has no authentication or encryption: anyone in range can {Harm:l}; docs/link.md shows how to put WireGuard over it",
            _ports.IsTun(parsed) ? "read its traffic and send IP packets into this computer" : "read and forge its datagrams");
        Log.Information(
            "Node {Address} transmits at {Tx:l} and receives at {Rx:l}",
            address, Report.Hertz(sent.FrequencyHz!.Value), Report.Hertz(heard.FrequencyHz!.Value));
        await LinkRun.OnRadioAsync(node, radio, decoder, ports, Begin(parsed, report, scope, done));
    }
}
