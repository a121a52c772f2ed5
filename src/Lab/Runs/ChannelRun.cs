using System.Diagnostics;
using Serilog;
using Uwb.Sdr.Lab.Outputs;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Loopback.Emulator;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Recordings;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>Passes a recording through the emulator, and moves its annotations with it.</summary>
internal static class ChannelRun
{
    /// <summary>The SNR is set against the recording's own power. False if the run was stopped.</summary>
    public static async Task<bool> RunAsync(RecordingReader input, ChannelSettings settings, SampleTarget target, RunContext context)
    {
        var clock = Stopwatch.StartNew();
        CancellationToken stop = context.Stop;
        input.Stored.MarksFrames = true;
        LookaheadSource? piped = input.Stored.Length is null ? new LookaheadSource(input, stop) : null;
        settings = settings with
        {
            SignalPower = UnlessSilent(piped?.ActivePower ?? MeasurePower(input, stop), input),
            FrameSymbols = MedianFrameSymbols(input) ?? settings.FrameSymbols,
        };

        // Integers have a full scale, so the output is brought to the transmitter's level of 15 dB below it.
        bool isInteger = SampleFormat.Find(target.Datatype)!.IsInteger;
        double gain = isInteger ? Math.Sqrt(Numerology.TransmitPower / settings.TotalPower(input.Info.Oversample)) : 1;
        var source = new LimitedSource(piped is null ? input : piped, long.MaxValue, stop);
        var channel = new EmulatedChannel(source, settings, Environment.ProcessorCount) { Gain = (float)gain };
        using var output = SampleOutput.Open(target, channel.Info);
        string expected = input.Stored.Length is long length ? $" of about {length}" : "";
        using (context.ShowStatus(() => $"{output.Samples}{expected} samples written"))
            await SamplePump.RunAsync(channel, output.Sink, CancellationToken.None);
        CopyAnnotations(input, settings, output);
        output.Sink.Complete();

        Report report = context.Report;
        report.Describe(channel.Info);
        report.Describe(settings, settings.Static || input.Recording.Frames.Count < 2);
        report.DescribeInterferers(settings, channel.Info);
        report["samples"] = output.Samples;
        report["seconds"] = Report.Figure(clock.Elapsed.TotalSeconds, 6);
        report["gain_db"] = Report.Figure(20 * Math.Log10(gain), 2);
        output.Describe(report);
        return !stop.IsCancellationRequested;
    }

    private static void CopyAnnotations(RecordingReader input, ChannelSettings settings, SampleOutput output)
    {
        double stretch = 1 / input.StoredRatio / (1 + settings.ClockOffsetPpm * 1e-6);
        foreach (FrameAnnotation frame in input.Recording.Frames.Where(frame => frame.Start >= 0))
        {
            long start = (long)Math.Round(frame.Start * stretch + settings.DelaySamples);
            output.Recording?.Annotate(frame with { Start = start, Count = (long)Math.Round(frame.Count * stretch) });
        }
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
