using System.Diagnostics;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab;

internal sealed record ChainSpeed(long Samples, double MegasamplesPerSecond, long FramesDetected, long FramesOk);

/// <summary>Times the whole receiver on all cores, from a recording's bytes to checked payloads.</summary>
internal static class ChainBench
{
    /// <summary>Replays the recording end to end, over and over, as one long file.</summary>
    public static Task<ChainSpeed> FileAsync(Func<RecordingReader> open, TimeSpan duration, CancellationToken cancellationToken) =>
        MeasureAsync(open, asStream: false, duration, cancellationToken);

    /// <summary>The same through the pipeline that a radio's samples take, which cannot be shared out beforehand.</summary>
    public static Task<ChainSpeed> StreamAsync(Func<RecordingReader> open, TimeSpan duration, CancellationToken cancellationToken) =>
        MeasureAsync(open, asStream: true, duration, cancellationToken);

    /// <summary>The time from a frame's last sample being due to its delivery, with the stream paced at a sample rate. Sorted.</summary>
    public static async Task<List<TimeSpan>> LatenciesAsync(Func<RecordingReader> open, double samplesPerSecond, TimeSpan duration, CancellationToken cancellationToken)
    {
        using var source = new Repeated(open(), (long)(samplesPerSecond * duration.TotalSeconds));
        var clock = new Stopwatch();
        long position = 0;
        var paced = new TappedSource(source, block =>
        {
            clock.Start();
            for (position += block.Count; clock.Elapsed.TotalSeconds < position / samplesPerSecond;)
                Thread.Yield();
        });
        var latencies = new List<TimeSpan>();
        await foreach (ReceivedFrame frame in Receiver.ReadFramesAsync(paced, cancellationToken).ConfigureAwait(false))
            latencies.Add(clock.Elapsed - TimeSpan.FromSeconds((frame.SampleStart + frame.SampleCount) / samplesPerSecond));
        latencies.Sort();
        return latencies;
    }

    /// <summary>One run over at least some number of samples.</summary>
    public static async Task<ChainSpeed> PassAsync(Func<RecordingReader> open, bool asStream, long samples, CancellationToken cancellationToken)
    {
        using var source = new Repeated(open(), samples);
        var receiver = new Receiver(asStream ? new TappedSource(source, _ => { }) : source);
        var clock = Stopwatch.StartNew();
        await foreach (ReceivedFrame _ in receiver.ReadAllAsync(cancellationToken).ConfigureAwait(false))
        {
        }

        ReceiverCounters seen = receiver.Counters;
        return new ChainSpeed(seen.Samples, seen.Samples / clock.Elapsed.TotalMicroseconds, seen.FramesDetected, seen.FramesOk);
    }

    private static async Task<ChainSpeed> MeasureAsync(Func<RecordingReader> open, bool asStream, TimeSpan duration, CancellationToken cancellationToken)
    {
        // The first pass compiles the code, and the second says how many samples fill the time.
        await PassAsync(open, asStream, 1, cancellationToken).ConfigureAwait(false);
        ChainSpeed trial = await PassAsync(open, asStream, 1, cancellationToken).ConfigureAwait(false);
        return await PassAsync(open, asStream, (long)(trial.MegasamplesPerSecond * duration.TotalMicroseconds), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>A recording a whole number of times over, to at least some length.</summary>
    private sealed class Repeated(RecordingReader recording, long samples) : ISplittableSource, IDisposable
    {
        private long _passes = (samples - 1) / recording.Stored.Length!.Value + 1;

        public StreamInfo Info => recording.Info;

        public RandomAccessSamples? Split() => recording.Stored.Split() is { } once ? once with { Length = once.Length * _passes, Period = once.Length } : null;

        public bool Read(SampleBlock block, CancellationToken cancellationToken)
        {
            if (recording.Read(block, cancellationToken))
                return true;
            recording.Dispose();
            recording = recording.Reopen();
            return --_passes > 0 && recording.Read(block, cancellationToken);
        }

        public void Dispose() => recording.Dispose();
    }
}
