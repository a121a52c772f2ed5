using System.Diagnostics;
using System.Runtime.CompilerServices;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Pipeline.Stages;
using Uwb.Sdr.Pipeline.Streaming;
using Uwb.Sdr.Pipeline.Stretches;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Pipeline;

/// <summary>
/// The streaming receiver. It cuts a stream or a recording into stretches, runs the whole receiver over each on whichever core is free,
/// and merges their frames in order. The number of cores changes only the speed.
/// A consumer that falls behind slows the source; nothing queues without bound.
/// </summary>
/// <param name="source">The samples.</param>
/// <param name="options">How to decode.</param>
public sealed class Receiver(ISampleSource source, DecoderOptions? options = null)
{
    // Each worker on a stream holds a stretch of it in memory.
    private const int MaxWorkers = 16;

    private readonly DecoderOptions _options = options ?? new DecoderOptions();
    private bool _started;

    /// <summary>What has been seen so far.</summary>
    public ReceiverCounters Counters { get; } = new();

    /// <summary>How busy the stages have been.</summary>
    internal StageLoads Loads { get; init; } = new();

    /// <summary>The source's samples, if they are already in memory.</summary>
    internal StoredSamples? Stored { get; init; }

    internal LiveBudget Budget { get; init; } = LiveBudget.ForThisProcess();

    internal int StretchSamples { get; init; } = Stretch.DefaultSamples;

    internal static int DefaultWorkers => Math.Min(Environment.ProcessorCount, MaxWorkers);

    internal int Workers { get; init; } = DefaultWorkers;

    /// <summary>The good frames in a source, in order.</summary>
    public static async IAsyncEnumerable<ReceivedFrame> ReadFramesAsync(
        ISampleSource source, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        await foreach (ReceivedFrame frame in new Receiver(source).ReadAllAsync(cancellationToken).ConfigureAwait(false))
        {
            if (frame.Status == FrameStatus.Ok)
                yield return frame;
        }
    }

    /// <summary>
    /// Every frame found, good or not, in order. A fault in any stage is thrown from here; if it was the source's, the frames
    /// already read come first. Leaving the loop stops every thread.
    /// </summary>
    /// <exception cref="InvalidOperationException">This receiver has been read before.</exception>
    public async IAsyncEnumerable<ReceivedFrame> ReadAllAsync([EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        if (Interlocked.Exchange(ref _started, true))
            throw new InvalidOperationException("A receiver can be read only once, since it reads ahead of its frames.");
        Waveform waveform = source.Info.ToWaveform();
        SampleLayout.CheckedAntennas(source.Info.Channels);
        await using var stages = new StageGroup(cancellationToken);
        var codes = new KnownCodes(_options, source.Info);
        DecoderOptions budgeted = _options with { Codes = codes.All, HasTime = Budget.HasTime, Lateness = Budget.Lateness };
        var workers = new StretchWorkers(Supply(stages), waveform, budgeted, Workers, stages, Loads);
        var merger = new FrameMerger(waveform);
        await foreach (StretchResult result in workers.Results.ReadAllAsync(CancellationToken.None).ConfigureAwait(false))
        {
            merger.Enter(result.Stretch);
            while (await NextAsync(result, stages).ConfigureAwait(false) is { } frames)
            {
                foreach (ReceivedFrame frame in Merge(frames, merger))
                {
                    cancellationToken.ThrowIfCancellationRequested();
                    Counters.Add(frame);
                    codes.WarnIfMissing(frame);
                    yield return frame;
                }
            }

            if (result.Stretch.UncountedSamples > 0)
                Counters.Samples += result.Stretch.UncountedSamples;
        }

        await stages.CompletionAsync().ConfigureAwait(false);
    }

    // Null at the end of a stretch. One that was broken off ends the run with the cause.
    private static async ValueTask<ReceivedFrame[]?> NextAsync(StretchResult result, StageGroup stages)
    {
        try
        {
            bool hasMore = await result.Frames.WaitToReadAsync().ConfigureAwait(false);
            return hasMore && result.Frames.TryRead(out ReceivedFrame[]? frames) ? frames : null;
        }
        catch (OperationCanceledException)
        {
            await stages.CompletionAsync().ConfigureAwait(false);
            throw;
        }
    }

    private ReceivedFrame[] Merge(ReceivedFrame[] frames, FrameMerger merger)
    {
        long start = Stopwatch.GetTimestamp();
        ReceivedFrame[] admitted = Array.FindAll(frames, merger.Admits);
        Loads[StageLoads.Serial].AddSince(start);
        return admitted;
    }

    private ISampleSupply Supply(StageGroup stages)
    {
        StoredSamples? stored = Stored;
        if (stored is null && (source as ISplittableSource)?.Split() is { } file)
            stored = FilePages.Of(file, source.Info.Oversample);
        return stored is null
            ? new LiveSupply(source, new LiveSupply.Settings(Workers, StretchSamples, Counters, Budget, Loads), stages)
            : new StoredSupply(stored, StretchSamples);
    }
}
