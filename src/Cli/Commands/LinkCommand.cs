using System.CommandLine;
using System.Diagnostics;
using Serilog;
using Uwb.Sdr.Lab;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

internal sealed class LinkCommand : UwbCommand
{
    // TCP fills whatever queue it finds, and every packet then waits behind it.
    private const int TunQueueBytes = 128 << 10;
    private const double IdleSeconds = 0.002;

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
        (_emulate, _profile, _ports) = (this.Flag("--emulate", "Run both nodes here, with the emulated channel between them."), RadioOptions.AddProfile(this), new(this));
        _address = this.Integer("--address", 1, 255, "This node's address on a radio.");
        _peer = this.Integer("--peer", 1, 255, "The other node's address. Default: 2 for node 1, else 1.");
        _queue = this.Long("--queue", 1, 1 << 30, "Bytes that may wait to be sent; more are dropped. Default 4 MB, or 128 kB with --tun.");
        _lead = this.Number("--lead", "MS", 1, 2000, "How far ahead of the air a radio is fed. Less is quicker, but risks underflows. Default 40.");
        (_seconds, _scope) = (this.Number("--seconds", "S", 1e-3, 1e6, "Stop after this long. Default: at Ctrl-C."), new(this));
        _mode = new(this, "Default: it adapts.");
        _stream = new(this);
        _snr = ChannelOptions.AddSnr(this);
        _channel = new(this);
        _interference = new(this);
        _sir = InterferenceOptions.AddSir(this);
        _decode = new(this);
        _radio = new(this, _stream, RadioUse.Both, twoCarriers: true);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        parsed.Exclude(_emulate, _profile, _address, _peer, _lead);
        using var done = CancellationTokenSource.CreateLinkedTokenSource(stop);
        await (parsed.GetValue(_profile) is string profile ? OnRadioAsync(parsed, profile, report, done)
            : parsed.GetValue(_emulate) ? EmulateAsync(parsed, report, done)
            : throw new UsageException("link needs --radio PROFILE or --emulate."));
        return ExitCode.Done;
    }

    private LinkSettings Settings(ParseResult parsed, int address, LinkMode mode, StreamInfo stream)
    {
        int peer = parsed.GetValue(_peer) ?? (address == 1 ? 2 : 1), length = _mode.Length(parsed, mode, stream.ToWaveform());
        if (peer == address)
            throw new UsageException("--peer must differ from --address, or the node could not tell its own frames.");
        if (length is < LinkSettings.MinSegment or > LinkSettings.MaxSegment)
            throw new UsageException($"--length {length}: a link's frames hold {LinkSettings.MinSegment} to {LinkSettings.MaxSegment} bytes of datagrams.");
        var settings = new LinkSettings((byte)address, (byte)peer, stream.ToWaveform(), _mode.Ladder(parsed, mode)) { SegmentLength = length };
        UsageException.Blame("--length", () => FrameLayout.Checked(settings.Modes[0], settings.SegmentLength + LinkPacket.MaxOverhead, settings.Waveform));
        return settings with { QueueBytes = parsed.GetValue(_queue) ?? (_ports.IsTun(parsed) ? TunQueueBytes : settings.QueueBytes) };
    }

    private async Task EmulateAsync(ParseResult parsed, Report report, CancellationTokenSource done)
    {
        _radio.RequireNone(parsed);
        LinkMode mode = _mode.Mode(parsed);
        StreamInfo stream = _stream.Create(parsed, mode.TransmitAntennas);
        ChannelSettings channel = _channel.Settings(parsed, stream, parsed.GetValue(_snr), Seed(parsed));
        ModeOptions.CheckReceiveAntennas(mode, channel.ReceiveAntennas);
        channel = _interference.Plan(parsed, _sir, stream, done.Token).AddTo(channel, parsed.GetValue(_sir));
        (LinkSettings settings, DecoderOptions decoder) = (Settings(parsed, address: 1, mode, stream), _decode.Options(parsed, mode));
        Dictionary<Scheme, LinkMode> modes = _scope.IsAsked(parsed) ? _mode.Alternatives(parsed, mode, channel.ReceiveAntennas, settings.SegmentLength + LinkPacket.MaxOverhead) : new() { [mode.Scheme] = mode };
        var controls = new EmulatorControls(channel, mode.Scheme, [.. modes.Keys], settings.Waveform);
        stream = stream with { Channels = modes.Values.Max(each => each.TransmitAntennas) };

        using Ports ports = _ports.Open(parsed, emulated: true);
        await using ScopeServer? scope = await _scope.StartAsync(parsed, stream with { Channels = channel.ReceiveAntennas }, controls);
        using var link = new EmulatedLink(settings, stream, () => controls.Channel, decoder, (ports.In.Send, ports.Out.Send), scope?.Feed);
        void FollowScheme()
        {
            if (mode.Scheme == controls.Scheme)
                return;
            mode = modes[controls.Scheme];
            link.Near.Use(_mode.Ladder(parsed, mode));
            link.Far.Use(_mode.Ladder(parsed, mode));
        }

        var status = new LinkReport(link.Near, link.Far, ports);
        using var line = new StatusLine(() => StatusLine.With(status.Line(), link.Survey.Recent().Finding));
        await RunTogetherAsync(parsed, status, ports, scope, report, done,
            Task.Factory.StartNew(() => link.Run(FollowScheme, done.Token), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default),
            ports.In.ListenAsync(datagram => link.Near.Offer(datagram), done.Token),
            ports.Out.ListenAsync(datagram => link.Far.Offer(datagram), done.Token));
        report.Describe(stream with { Channels = channel.ReceiveAntennas });
        report.Describe(controls.Channel, channel.Static);
        report.DescribeInterferers(controls.Channel, stream);
        report.Describe(link.Survey.Whole());
        report["stream_seconds"] = link.AirSeconds;
    }

    private async Task OnRadioAsync(ParseResult parsed, string profileName, Report report, CancellationTokenSource done)
    {
        _channel.RequireNone(parsed, _snr);
        _interference.RequireNone(parsed, _sir);
        RadioProfile profile = _radio.Load(parsed, profileName, _channel.ReceiveAntennas(parsed));
        (LinkMode mode, StreamInfo stream) = (_mode.Mode(parsed, profile), profile.Stream(Direction.Transmit));
        int address = parsed.GetValue(_address) ?? throw new UsageException("link --radio needs --address: 1 on one node and 2 on the other.");
        if (profile.Stream(Direction.Receive).FrequencyHz == stream.FrequencyHz)
            throw new UsageException("Both nodes send at once, so each direction needs its own carrier; give --tx-frequency and --rx-frequency, and exchange them on the peer.");
        (LinkSettings settings, DecoderOptions decoder) = (Settings(parsed, address, mode, stream), _decode.Options(parsed, mode: null));

        using Ports ports = _ports.Open(parsed, emulated: false);
        await using ScopeServer? scope = await _scope.StartAsync(parsed, profile.Stream(Direction.Receive));
        await using var radio = SoapyRadio.Open(profile, RadioUse.Both);
        var clock = Stopwatch.StartNew();
        var node = new LinkNode(settings, () => clock.Elapsed.TotalSeconds, ports.Out.Send) { DeliverReply = ports.TryReply };
        (var status, var radioStatus) = (new LinkReport(node, far: null, ports), new RadioStatus(radio));
        using var transmitter = new LinkTransmitter(node, stream, (int)(IdleSeconds * stream.SampleRateHz) + 1);
        using var reception = new Reception(radioStatus.Source, new ReceptionPlan(decoder), scope: scope?.Feed);
        reception.FrameArrived += node.Receive;
        string Status() => node.Counters.IsUp
            ? StatusLine.With(status.Line(), reception.RecentInterference.Finding)
            : $"no answer from the peer, {radioStatus.Line(reception)}";

        using CancellationTokenRegistration stopping = done.Token.Register(radio.Receiver.Stop);
        LinkTransmitter.Rehearse(settings.Modes, stream);
        radio.Receiver.Start();
        Log.Warning("The link has no authentication or encryption: anyone in range can {Harm:l}; docs/link.md shows how to put WireGuard over it",
            _ports.IsTun(parsed) ? "read its traffic and send IP packets into this computer" : "read and forge its datagrams");
        Log.Information("Node {Address} transmits at {Tx:l} and receives at {Rx:l}", address, Report.Hertz(stream.FrequencyHz!.Value), Report.Hertz(radio.Info.FrequencyHz!.Value));
        try
        {
            Task sending = PacedRadio.SendAsync(transmitter, radio, TimeSpan.FromMilliseconds(parsed.GetValue(_lead) ?? 40), done.Token);
            await RunTogetherAsync(parsed, status, ports, scope, report, done, [reception.RunAsync(Status), sending, .. ports.Feed(node, done.Token)]);
        }
        finally
        {
            report.Describe(radio.Info);
            report.Describe(radio.Setup);
            report.Describe(reception);
            report.DescribeTransmission(radio.Counters);
            radioStatus.Describe(report, reception: null);
        }
    }

    // The first to end, by a fault or by the user's wish, ends the others.
    private async Task RunTogetherAsync(ParseResult parsed, LinkReport status, Ports ports, ScopeServer? scope, Report report, CancellationTokenSource done, params Task[] parts)
    {
        scope?.Feed.Link = status.ToJson;
        Log.Information("Carrying {Traffic:l}", ports.In is UdpPort udp ? $"UDP from {udp.Address}" : "IP");
        if (parsed.GetValue(_seconds) is double seconds)
            done.CancelAfter(TimeSpan.FromSeconds(seconds));
        await Task.WhenAny(parts);
        await done.CancelAsync();
        await Task.WhenAll(parts).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        status.Describe(report);
        await Task.WhenAll(parts);
    }
}
