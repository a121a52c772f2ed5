using System.CommandLine;
using Uwb.Sdr.Lab;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

internal sealed class LoopbackCommand : UwbCommand
{
    // The last frame is in the receiver's buffers by this long after its burst has ended.
    private static readonly TimeSpan RadioLatency = TimeSpan.FromSeconds(0.3);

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
        : base("loopback", "Send frames through an emulated channel, or out of one radio and back in, and receive them.", "--input photo.jpg --output copy.jpg --channel cm3 --snr 12 --cfo-tones 2.6")
    {
        _payload = new(this);
        _mode = new(this);
        _stream = new(this);
        _snr = ChannelOptions.AddSnr(this);
        _channel = new(this);
        _interference = new(this);
        _sir = InterferenceOptions.AddSir(this);
        _reception = new(this);
        (_profile, _radio) = (RadioOptions.AddProfile(this), new(this, _stream, RadioUse.Both));
        _scope = new(this, "Without --frames or --input, test frames then go on until Ctrl-C.");
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop) =>
        parsed.GetValue(_profile) is string profile ? OnRadioAsync(parsed, profile, report, stop) : EmulateAsync(parsed, report, stop);

    // Call it before receiving, and what it returns afterwards. A file is complete if each of its frames arrived in some pass.
    private Func<ExitCode> Judge(ParseResult parsed, Reception reception, Transmitter transmitter, CancellationToken stop)
    {
        if (reception.File is { } file)
            return () => file.IsComplete ? ExitCode.Done : ExitCode.Incomplete;
        if (_payload.InputPath(parsed) is null)
            return () => ExitCode.Done;
        HashSet<uint> arrived = [];
        long sent = 0;
        transmitter.FrameStarted += (header, _, _) => sent = Math.Max(sent, header.Sequence + 1L);
        reception.FrameArrived += frame => _ = frame.Status == FrameStatus.Ok && arrived.Add(frame.Header!.Value.Sequence);
        return () => arrived.Count < sent || stop.IsCancellationRequested ? ExitCode.Incomplete : ExitCode.Done;
    }

    // If the receiver fails, the transmitter is stopped too.
    private static async Task SendWhileAsync(Task receiving, Func<CancellationToken, Task> send)
    {
        using var abort = new CancellationTokenSource();
        Task sending = send(abort.Token);
        try
        {
            await receiving;
        }
        catch
        {
            await abort.CancelAsync();
            await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }

        await sending;
    }

    private async Task<ExitCode> EmulateAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        _radio.RequireNone(parsed);
        LinkMode mode = _mode.Mode(parsed);
        StreamInfo stream = _stream.Create(parsed, mode.TransmitAntennas);
        int length = _mode.Length(parsed, mode, stream.ToWaveform());
        ChannelSettings channel = _channel.Settings(parsed, stream, parsed.GetValue(_snr), Seed(parsed));
        ModeOptions.CheckReceiveAntennas(mode, channel.ReceiveAntennas);
        InterferencePlan interference = _interference.Plan(parsed, _sir, stream, stop);
        channel = interference.AddTo(channel, parsed.GetValue(_sir)) with { FrameSymbols = FrameLayout.For(mode, length, stream.ToWaveform()).Slots };

        ReceptionPlan plan = _reception.Plan(parsed, mode, [_payload.InputPath(parsed), .. interference.Files]);
        plan = _reception.ForOwnInput(parsed, plan);
        Dictionary<Scheme, LinkMode> modes = _scope.IsAsked(parsed) ? _mode.Alternatives(parsed, mode, channel.ReceiveAntennas, length) : new() { [mode.Scheme] = mode };
        var controls = new EmulatorControls(channel, mode.Scheme, [.. modes.Keys], stream.ToWaveform());
        stream = stream with { Channels = modes.Values.Max(each => each.TransmitAntennas) };

        using Stream? input = _payload.OpenInput(parsed);
        await using ScopeServer? scope = await _scope.StartAsync(parsed, stream with { Channels = channel.ReceiveAntennas }, controls);
        using Transmitter transmitter = _payload.CreateTransmitter(parsed, input, () => modes[controls.Scheme], length, stream, Seed(parsed), endless: scope is not null);
        var sent = new LimitedSource(transmitter, long.MaxValue, stop);
        var air = new AdjustableChannel(sent, () => controls.Channel, cores: Environment.ProcessorCount);
        using var reception = new Reception(scope?.Feed.Loads[ScopeFeed.Emulating].Timing(air) ?? air, plan, scope: scope?.Feed);
        Func<ExitCode> outcome = Judge(parsed, reception, transmitter, stop);
        await reception.RunAsync(() => $"{transmitter.FramesSent} sent, {reception.Progress}");

        report.Describe(modes[controls.Scheme], length);
        report.Describe(air.Info);
        report.Describe(controls.Channel, channel.Static);
        report.DescribeInterferers(controls.Channel, stream);
        report.Describe(reception, transmitter.FramesSent);
        return outcome();
    }

    private async Task<ExitCode> OnRadioAsync(ParseResult parsed, string profileName, Report report, CancellationToken stop)
    {
        _channel.RequireNone(parsed, _snr);
        _interference.RequireNone(parsed, _sir);
        RadioProfile profile = _radio.Load(parsed, profileName, _channel.ReceiveAntennas(parsed));
        (LinkMode mode, StreamInfo stream) = (_mode.Mode(parsed, profile), profile.Stream(Direction.Transmit));
        int length = _mode.Length(parsed, mode, stream.ToWaveform());
        ModeOptions.CheckReceiveAntennas(mode, profile.Stream(Direction.Receive).Channels);
        if (profile.Stream(Direction.Receive).FrequencyHz != stream.FrequencyHz)
            throw new UsageException($"{profileName} transmits and receives on different frequencies, so it would not hear itself; give one with --frequency.");
        ReceptionPlan plan = _reception.Plan(parsed, mode, _payload.InputPath(parsed), profileName);
        plan = _reception.ForOwnInput(parsed, plan);

        using Stream? input = _payload.OpenInput(parsed);
        await using ScopeServer? scope = await _scope.StartAsync(parsed, profile.Stream(Direction.Receive));
        using Transmitter transmitter = _payload.CreateTransmitter(parsed, input, () => mode, length, stream, Seed(parsed), endless: scope is not null);
        await using var radio = SoapyRadio.Open(profile, RadioUse.Both);
        var status = new RadioStatus(radio);
        using var reception = new Reception(status.Source, plan, scope: scope?.Feed) { StartedAt = () => radio.Receiver.StartedAt };
        Func<ExitCode> outcome = Judge(parsed, reception, transmitter, stop);
        try
        {
            Task receiving = reception.RunAsync(() => status.Line(reception));
            await SendWhileAsync(receiving, async abort =>
            {
                try
                {
                    while (radio.Receiver.StartedAt is null && !stop.IsCancellationRequested)
                        await Task.Delay(10, abort);
                    await SamplePump.RunAsync(new LimitedSource(transmitter, long.MaxValue, stop), radio, abort);
                    await radio.Receiver.CatchUpAsync(RadioLatency, abort);
                }
                finally
                {
                    radio.Receiver.Stop();
                }
            });
        }
        finally
        {
            report.Describe(mode, length);
            report.Describe(radio.Info);
            report.Describe(radio.Setup);
            report.Describe(reception, transmitter.FramesSent);
            report.DescribeTransmission(radio.Counters);
            status.Describe(report, reception);
        }

        return outcome();
    }
}
