using System.Diagnostics;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Pipeline.Stages;
using Uwb.Sdr.Pipeline.Stretches;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Benchmarks;

/// <summary>How a benchmark's samples reach the receiver.</summary>
internal enum Route
{
    /// <summary>16-bit samples that are read where they lie.</summary>
    Memory,

    /// <summary>A ci16 recording.</summary>
    File,

    /// <summary>16-bit blocks that one thread copies in, as from a radio.</summary>
    Radio,

    /// <summary>Float blocks that one thread copies in, as from a user's own source.</summary>
    FloatStream,
}

/// <summary>One run of the whole receiver.</summary>
/// <param name="Samples">On each channel.</param>
/// <param name="Seconds">By the clock.</param>
/// <param name="ProcessorSeconds">What the whole process used.</param>
/// <param name="SerialSeconds">The part of the receiver's work that only one thread can do, without the source's own.</param>
/// <param name="Frames">What the receiver counted.</param>
internal sealed record ChainSpeed(long Samples, double Seconds, double ProcessorSeconds, double SerialSeconds, ReceiverCounters Frames)
{
    public double MegasamplesPerSecond => Samples / Seconds / 1e6;

    public double SerialShare => SerialSeconds / ProcessorSeconds;

    /// <summary>How many such cores would be kept busy at a sample rate.</summary>
    public double CoresFor(double samplesPerSecond) => ProcessorSeconds / Samples * samplesPerSecond;
}

/// <summary>Times the whole receiver on all cores, from samples to checked payloads. It plays a recording over and over.</summary>
internal sealed class ChainBench : IDisposable
{
    private readonly RecordingReader _recording;
    private readonly Route _route;
    private SamplesInMemory? _memory;

    /// <summary>Takes over a ci16 recording.</summary>
    public ChainBench(RecordingReader recording, Route route)
    {
        _recording = recording;
        _route = route;
        int antennas = recording.Info.Channels;
        _memory = route switch
        {
            Route.Memory => new SamplesInMemory(recording, SampleLayout.OfInt16File(antennas, recording.Info.Oversample)),
            Route.Radio => new SamplesInMemory(recording, new SampleLayout(antennas, SampleEncoding.Int16)),
            Route.FloatStream => new SamplesInMemory(recording, new SampleLayout(antennas)),
            _ => null,
        };
    }

    public DecoderOptions Options { get; init; } = new();

    public int Workers { get; init; } = Receiver.DefaultWorkers;

    /// <summary>A run of about some duration.</summary>
    public async Task<ChainSpeed> MeasureAsync(TimeSpan duration, CancellationToken cancellationToken)
    {
        // The first pass compiles the code, and the second says how many samples fill the time.
        await PassAsync(1, cancellationToken).ConfigureAwait(false);
        ChainSpeed trial = await PassAsync(1, cancellationToken).ConfigureAwait(false);
        return await PassAsync((long)(trial.MegasamplesPerSecond * duration.TotalMicroseconds), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>One run over at least some number of samples.</summary>
    public async Task<ChainSpeed> PassAsync(long samples, CancellationToken cancellationToken)
    {
        long passes = Passes(samples);
        StoredSamples? stored = _route switch
        {
            Route.Memory => _memory!.AsStored(passes),
            Route.File => RepeatedFile(passes),
            _ => null,
        };
        ISampleSource source = stored is null ? _memory!.AsSource(passes) : _recording;
        var receiver = new Receiver(source, Options) { Stored = stored, Workers = Workers };
        TimeSpan processor = Environment.CpuUsage.TotalTime;
        var clock = Stopwatch.StartNew();
        await foreach (ReceivedFrame _ in receiver.ReadAllAsync(cancellationToken).ConfigureAwait(false))
        {
        }

        double processorSeconds = (Environment.CpuUsage.TotalTime - processor).TotalSeconds;
        double serialSeconds = receiver.Loads[StageLoads.Serial].Seconds;
        return new ChainSpeed(receiver.Counters.Samples, clock.Elapsed.TotalSeconds, processorSeconds, serialSeconds, receiver.Counters);
    }

    /// <summary>The time from a frame's last sample being due to its delivery, with a stream paced at a sample rate. Sorted.</summary>
    public async Task<List<TimeSpan>> LatenciesAsync(double samplesPerSecond, TimeSpan duration, CancellationToken cancellationToken)
    {
        long samples = (long)(samplesPerSecond * duration.TotalSeconds);
        long position = 0;
        var clock = new Stopwatch();
        var paced = TappedSource.Watching(new LimitedSource(_memory!.AsSource(Passes(samples)), samples, cancellationToken), block =>
        {
            clock.Start();
            position += block.Count;
            while (clock.Elapsed.TotalSeconds < position / samplesPerSecond)
                Thread.Yield();
        });
        var latencies = new List<TimeSpan>();
        await foreach (ReceivedFrame frame in Receiver.ReadFramesAsync(paced, cancellationToken).ConfigureAwait(false))
            latencies.Add(clock.Elapsed - TimeSpan.FromSeconds((frame.SampleStart + frame.SampleCount) / samplesPerSecond));
        latencies.Sort();
        return latencies;
    }

    /// <summary>Also gives the samples' memory back to the system, so that a later benchmark's does not add to it.</summary>
    public void Dispose()
    {
        _recording.Dispose();
        _memory = null;
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    private long Passes(long samples) => (samples - 1) / _recording.Stored.Length!.Value + 1;

    private StoredSamples RepeatedFile(long passes)
    {
        RandomAccessSamples once = _recording.Stored.Split()!;
        return FilePages.Of(once with { Length = once.Length * passes, Period = once.Length }, _recording.Info.Oversample);
    }
}
