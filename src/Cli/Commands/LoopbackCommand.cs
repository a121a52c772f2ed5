using System.CommandLine;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

internal sealed class LoopbackCommand : UwbCommand
{
    private readonly PayloadOptions _payload;
    private readonly ModeOptions _mode;
    private readonly StreamOptions _stream;
    private readonly Option<double?> _snr;
    private readonly ChannelOptions _channel;
    private readonly ReceptionOptions _reception;

    public LoopbackCommand()
        : base("loopback", "Send frames through an emulated channel and receive them.", "--input photo.jpg --output copy.jpg --channel cm3 --snr 12 --cfo-tones 2.6")
    {
        (_payload, _mode, _stream, _snr, _channel, _reception) = (new(this), new(this), new(this), ChannelOptions.AddSnr(this), new(this), new(this));
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        LinkMode mode = _mode.Mode(parsed);
        StreamInfo stream = _stream.Create(parsed, mode.TransmitAntennas);
        int length = _mode.Length(parsed, mode, stream.ToWaveform());
        ChannelSettings channel = _channel.Settings(parsed, stream, parsed.GetValue(_snr), Seed(parsed));
        ModeOptions.CheckReceiveAntennas(mode, channel.ReceiveAntennas);

        using Stream? input = _payload.OpenInput(parsed);
        using Transmitter transmitter = _payload.CreateTransmitter(parsed, input, mode, length, stream, Seed(parsed));
        using var radio = new EmulatedRadio(stream, channel);
        using Reception reception = _reception.Start(parsed, radio, mode, _payload.InputPath(parsed));
        await SendWhileAsync(new LimitedSource(transmitter, long.MaxValue, stop), radio, reception.RunAsync(long.MaxValue, () => $"{transmitter.FramesSent} sent, "));

        report.Describe(mode, length);
        report.Describe(radio.Info);
        report.Describe(channel, channel.Static);
        report["frames_sent"] = transmitter.FramesSent;
        reception.Describe(report, transmitter.FramesSent);
        bool lostPartOfInput = input is not null && (reception.Counters.FramesOk < transmitter.FramesSent || stop.IsCancellationRequested);
        return reception.FileIsIncomplete || lostPartOfInput ? ExitCode.Incomplete : ExitCode.Done;
    }

    // If the receiver fails, nothing would drain the radio, so the transmitter is stopped too.
    private static async Task SendWhileAsync(ISampleSource transmitter, ISampleSink radio, Task receiving)
    {
        using var abort = new CancellationTokenSource();
        Task sending = SamplePump.RunAsync(transmitter, radio, abort.Token);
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
}
