using System.CommandLine;
using System.Diagnostics;
using Serilog;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

internal sealed class ChannelCommand : UwbCommand
{
    private readonly Argument<string> _input = new("IN") { Description = "The recording to read, or - for standard input." };
    private readonly Argument<string> _output = new("OUT") { Description = "The recording to write; or - or a named pipe, for bare samples." };
    private readonly Option<double?> _snr, _sir;
    private readonly ChannelOptions _channel;
    private readonly InterferenceOptions _interference;
    private readonly ReplayOptionSet _replay;
    private readonly RecordingOptions _recording;

    public ChannelCommand()
        : base("channel", "Pass a recording through the emulator.", "clean.sigmf-meta noisy.sigmf-meta --channel cm2 --snr 10 --clock-ppm 30")
    {
        Arguments.Add(_input);
        Arguments.Add(_output);
        _snr = ChannelOptions.AddSnr(this);
        _channel = new(this);
        _interference = new(this);
        _sir = InterferenceOptions.AddSir(this);
        _recording = new(this);
        _replay = new(this, new StreamOptions(this), RecordingOptions.AddFormat(this, "--input-format", "The SigMF datatype of a raw IN whose extension does not give it. Default: that of --format."));
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        var clock = Stopwatch.StartNew();
        using RecordingReader input = _replay.Open(parsed, [parsed.GetRequiredValue(_input)], parsed.GetValue(_recording.Format));
        InterferencePlan interference = _interference.Plan(parsed, _sir, input.Info, stop);
        string[] otherFiles = [.. input.Recording.Files, .. interference.Files];
        SampleTarget target = _recording.Claim(parsed, "OUT", parsed.GetRequiredValue(_output), otherFiles);
        SampleFormat format = parsed.GetValue(_recording.Format) ?? SampleFormat.Cf32;
        ChannelSettings settings = _channel.Settings(parsed, input.Info, parsed.GetValue(_snr), Seed(parsed));
        input.Stored.MarksFrames = true;
        LookaheadSource? piped = input.Stored.Length is null ? new LookaheadSource(input, stop) : null;
        settings = interference.AddTo(settings, parsed.GetValue(_sir)) with
        {
            SignalPower = UnlessSilent(piped?.ActivePower ?? MeasurePower(input, stop), input),
            FrameSymbols = MedianFrameSymbols(input) ?? settings.FrameSymbols,
        };

        // Integers have a full scale, so the output is brought to the transmitter's level of 15 dB below it.
        double gain = format.IsInteger ? Math.Sqrt(Numerology.TransmitPower / settings.TotalPower(input.Info.Oversample)) : 1;
        var source = new LimitedSource(piped is null ? input : piped, long.MaxValue, stop);
        var channel = new EmulatedChannel(source, settings, Environment.ProcessorCount) { Gain = (float)gain };
        using var output = SampleOutput.Open(target, channel.Info, format);
        string expected = input.Stored.Length is long length ? $" of about {length}" : "";
        using (new StatusLine(() => $"{output.Samples}{expected} samples written"))
            await SamplePump.RunAsync(channel, output.Sink, CancellationToken.None);

        double stretch = 1 / input.StoredRatio / (1 + settings.ClockOffsetPpm * 1e-6);
        foreach (FrameAnnotation frame in input.Recording.Frames.Where(frame => frame.Start >= 0))
        {
            long start = (long)Math.Round(frame.Start * stretch + settings.DelaySamples);
            output.Recording?.Annotate(frame with { Start = start, Count = (long)Math.Round(frame.Count * stretch) });
        }

        output.Sink.Complete();
        report.Describe(channel.Info);
        report.Describe(settings, settings.Static || input.Recording.Frames.Count < 2);
        report.DescribeInterferers(settings, channel.Info);
        report["samples"] = output.Samples;
        report["seconds"] = Report.Figure(clock.Elapsed.TotalSeconds, 6);
        report["gain_db"] = Report.Figure(20 * Math.Log10(gain), 2);
        output.Describe(report);
        return stop.IsCancellationRequested ? ExitCode.Incomplete : ExitCode.Done;
    }

    private static double? MedianFrameSymbols(RecordingReader input)
    {
        long[] lengths = [.. input.Recording.Frames.Select(frame => frame.Count).Where(count => count > 0).Order()];
        return lengths.Length == 0 ? null : lengths[lengths.Length / 2] / input.StoredRatio / input.Info.ToWaveform().SamplesPerSymbol;
    }

    private static double MeasurePower(RecordingReader input, CancellationToken stop)
    {
        using RecordingReader pass = input.Reopen();
        return SignalMeter.ActivePower(pass, stop);
    }

    private static double UnlessSilent(double power, RecordingReader input)
    {
        if (power > 0)
            return power;
        Log.Warning("{Path:l} is silent, so the SNR is set against the transmitter's usual level", input.Recording.Datasets[0].Bytes.Name);
        return Numerology.TransmitPower;
    }
}
