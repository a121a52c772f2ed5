using Uwb.Sdr.Lab.Live;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Loopback.Emulator;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>Receives what it sends itself: through the emulator, or out of one radio and back in.</summary>
internal static class LoopbackRun
{
    // The last frame is in the receiver's buffers by this long after its burst has ended.
    private static readonly TimeSpan RadioLatency = TimeSpan.FromSeconds(0.3);

    public static async Task<bool> EmulateAsync(Transmission sent, EmulatorControls controls, ReceptionPlan plan, RunContext context)
    {
        Transmitter transmitter = sent.Transmitter;
        var air = new AdjustableChannel(sent.Until(context.Stop), () => controls.Channel, cores: Environment.ProcessorCount);
        ISampleSource heard = context.Scope?.Loads[ScopeFeed.Emulating].Timing(air) ?? air;
        using var reception = new Reception(heard, plan, scope: context.Scope);
        Func<bool> isComplete = TrackCompletion(sent, reception, context.Stop);
        using (context.ShowStatus(() => $"{transmitter.FramesSent} sent, {reception.Progress}"))
            await reception.RunAsync();

        Report report = context.Report;
        report.Describe(controls.Mode, sent.Length);
        report.Describe(air.Info);
        report.Describe(controls.Channel, controls.Channel.Static);
        report.DescribeInterferers(controls.Channel, transmitter.Info);
        report.Describe(reception, transmitter.FramesSent);
        return isComplete();
    }

    public static async Task<bool> OnRadioAsync(Transmission sent, SoapyRadio radio, ReceptionPlan plan, RunContext context)
    {
        var status = new RadioStatus(radio);
        using var reception = new Reception(status.Source, plan, scope: context.Scope) { StartedAt = () => radio.Receiver.StartedAt };
        Func<bool> isComplete = TrackCompletion(sent, reception, context.Stop);
        try
        {
            using IDisposable line = context.ShowStatus(() => status.Line(reception));
            await SendWhileAsync(reception.RunAsync(), abort => SendAsync(sent, radio, context.Stop, abort));
        }
        finally
        {
            Report report = context.Report;
            report.Describe(sent.Mode, sent.Length);
            report.Describe(radio.Info);
            report.Describe(radio.Setup);
            report.Describe(reception, sent.Transmitter.FramesSent);
            report.DescribeTransmission(radio.Counters);
            status.Describe(report, reception);
        }

        return isComplete();
    }

    // Call it before receiving, and what it returns afterwards. A file is complete if each of its frames arrived in some pass.
    private static Func<bool> TrackCompletion(Transmission sent, Reception reception, CancellationToken stop)
    {
        if (reception.File is { } file)
            return () => file.IsComplete;
        if (!sent.IsFile)
            return () => true;

        HashSet<uint> arrived = [];
        long frames = 0;
        sent.Transmitter.FrameStarted += (header, _, _) => frames = Math.Max(frames, header.Sequence + 1L);
        reception.FrameArrived += frame =>
        {
            if (frame.Status == FrameStatus.Ok)
                arrived.Add(frame.Sequence);
        };
        return () => arrived.Count >= frames && !stop.IsCancellationRequested;
    }

    private static async Task SendAsync(Transmission sent, SoapyRadio radio, CancellationToken stop, CancellationToken abort)
    {
        try
        {
            while (radio.Receiver.StartedAt is null && !stop.IsCancellationRequested)
                await Task.Delay(10, abort);
            await SamplePump.RunAsync(sent.Until(stop), radio, abort);
            await radio.Receiver.CatchUpAsync(RadioLatency, abort);
        }
        finally
        {
            radio.Receiver.Stop();
        }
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
}
