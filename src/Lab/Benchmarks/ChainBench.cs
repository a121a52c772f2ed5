using System.Diagnostics;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab;

internal sealed record ChainSpeed(double MegasamplesPerSecond, ReceiverCounters Counters);

/// <summary>Times the streaming receiver, from the recording's bytes to checked payloads, on all cores.</summary>
internal static class ChainBench
{
    public static async Task<ChainSpeed> ReceiveAsync(BenchSignal signal, TimeSpan duration, CancellationToken cancellationToken)
    {
        // One pass first, so that compiling is not timed.
        await RunAsync(signal, TimeSpan.Zero, cancellationToken).ConfigureAwait(false);
        return await RunAsync(signal, duration, cancellationToken).ConfigureAwait(false);
    }

    private static async Task<ChainSpeed> RunAsync(BenchSignal signal, TimeSpan duration, CancellationToken cancellationToken)
    {
        var clock = Stopwatch.StartNew();
        using var recording = new Repeated(signal.Open(), () => clock.Elapsed < duration);
        var receiver = new Receiver(recording);
        await foreach (ReceivedFrame _ in receiver.ReadAllAsync(cancellationToken).ConfigureAwait(false))
        {
        }

        return new ChainSpeed(receiver.Counters.Samples / clock.Elapsed.TotalMicroseconds, receiver.Counters);
    }

    private sealed class Repeated(RecordingReader recording, Func<bool> again) : ISampleSource, IDisposable
    {
        public StreamInfo Info => recording.Info;

        public bool Read(SampleBlock block, CancellationToken cancellationToken)
        {
            if (recording.Read(block, cancellationToken))
                return true;
            recording.Dispose();
            recording = recording.Reopen();
            return again() && recording.Read(block, cancellationToken);
        }

        public void Dispose() => recording.Dispose();
    }
}
