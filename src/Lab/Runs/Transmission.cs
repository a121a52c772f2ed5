using System.Diagnostics;
using Serilog;
using Uwb.Sdr.Lab.Outputs;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Recordings;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>Frames on their way to a recording, a radio or the emulator.</summary>
/// <param name="Transmitter">Their samples.</param>
/// <param name="Mode">How they are sent.</param>
/// <param name="Length">Payload bytes in each.</param>
/// <param name="IsFile">Whether they are a file's, which is then incomplete if the run is stopped.</param>
internal sealed record Transmission(Transmitter Transmitter, LinkMode Mode, int Length, bool IsFile)
{
    public async Task<bool> RecordAsync(SampleTarget target, RunContext context)
    {
        using var output = SampleOutput.Open(target, Transmitter.Info);
        Transmitter.FrameStarted += (header, start, count) =>
            output.Recording?.Annotate(new FrameAnnotation(start, count, header.Sequence, header.Mode.SchemeName, header.Length));
        try
        {
            return await SendAsync(output.Sink, context);
        }
        finally
        {
            output.Describe(context.Report);
        }
    }

    public async Task<bool> TransmitAsync(SoapyRadio radio, RunContext context)
    {
        double gainDb = radio.Setup.ReadBack.Max(channel => channel.GainDb);
        Log.Information("Transmitting at {Frequency:l} with a gain of {GainDb} dB", Report.Hertz(radio.Info.FrequencyHz!.Value), gainDb);
        try
        {
            return await SendAsync(radio, context);
        }
        finally
        {
            context.Report.Describe(radio.Setup);
            context.Report.DescribeTransmission(radio.Counters);
        }
    }

    /// <summary>The samples, ending cleanly when the run is stopped.</summary>
    public ISampleSource Until(CancellationToken stop) => new LimitedSource(Transmitter, long.MaxValue, stop);

    private async Task<bool> SendAsync(ISampleSink sink, RunContext context)
    {
        var clock = Stopwatch.StartNew();
        try
        {
            using IDisposable status = context.ShowStatus(() => $"{Transmitter.FramesSent} frames sent");
            await SamplePump.RunAsync(Until(context.Stop), sink, CancellationToken.None);
            return !(IsFile && context.Stop.IsCancellationRequested);
        }
        finally
        {
            Report report = context.Report;
            report.Describe(Mode, Length);
            report.Describe(Transmitter.Info);
            report["frames_sent"] = Transmitter.FramesSent;
            report["samples"] = Transmitter.Samples;
            report["seconds"] = Report.Figure(clock.Elapsed.TotalSeconds, 6);
            report.Line("Frames", $"{Transmitter.FramesSent} sent" + (context.Stop.IsCancellationRequested ? ", then interrupted" : ""));
        }
    }
}
