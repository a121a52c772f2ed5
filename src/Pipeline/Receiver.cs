using System.Diagnostics;
using System.Runtime.CompilerServices;
using Serilog;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>
/// The streaming receiver: one thread reads the source, one finds frames, and the others decode them.
/// A plain recording is instead shared out among all the cores.
/// A consumer that falls behind slows the source; nothing queues without bound.
/// </summary>
/// <param name="source">The samples.</param>
/// <param name="options">How to decode.</param>
public sealed class Receiver(ISampleSource source, DecoderOptions? options = null)
{
    // A stream's one synchronising thread cannot feed more decoders, nor memory more workers on a file.
    private const int MaxStreamWorkers = 6, MaxWorkers = 16;

    private readonly DecoderOptions _options = options ?? new DecoderOptions();
    private bool _started;

    /// <summary>What has been seen so far.</summary>
    public ReceiverCounters Counters { get; } = new();

    /// <summary>How busy a stream's stages have been.</summary>
    internal StageLoads Loads { get; init; } = new();

    internal bool ReadsOnOwnThread { get; init; } = Environment.ProcessorCount > 2;

    /// <summary>The batches in a worker's stretch of a file. Stretches overlap by about a frame.</summary>
    internal int SegmentBatches { get; init; } = 1024;

    internal int Workers { get; init; } = Math.Clamp(Environment.ProcessorCount, 1, MaxWorkers);

    /// <summary>The good frames in a source, in order.</summary>
    public static async IAsyncEnumerable<ReceivedFrame> ReadFramesAsync(ISampleSource source, [EnumeratorCancellation] CancellationToken cancellationToken = default)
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
        FrameFinder.CheckedAntennas(source.Info.Channels);
        await using var stages = new StageGroup(cancellationToken);
        IAsyncEnumerable<ReceivedFrame> frames = (source as ISplittableSource)?.Split() is { } file ? ReadSegmentsAsync(file, waveform, stages) : ReadStreamAsync(waveform, stages);
        await foreach (ReceivedFrame frame in frames.ConfigureAwait(false))
        {
            cancellationToken.ThrowIfCancellationRequested();
            Counters.Add(frame);
            yield return frame;
        }

        await stages.CompletionAsync().ConfigureAwait(false);
    }

    private async IAsyncEnumerable<ReceivedFrame> ReadSegmentsAsync(RandomAccessSamples file, Waveform waveform, StageGroup stages)
    {
        var segments = new SegmentStage(file, waveform, _options, Workers, SegmentBatches, stages);
        while (await segments.NextAsync().ConfigureAwait(false) is { } segment)
        {
            Counters.Samples += segment.Samples;
            foreach (ReceivedFrame frame in segment.Frames)
                yield return frame;
        }

        stages.Cancel();
    }

    private async IAsyncEnumerable<ReceivedFrame> ReadStreamAsync(Waveform waveform, StageGroup stages)
    {
        var budget = LiveBudget.ForThisProcess();
        var decoders = new DecodeStage(waveform, source.Info.Channels, _options with { HasTime = budget.HasTime }, Math.Min(Workers, MaxStreamWorkers), stages, Loads);
        var finder = new FrameFinder(waveform, source.Info.Channels, decoders);
        var blocks = new SourceStage(source, stages, ReadsOnOwnThread);
        stages.Start("synchroniser", () => Synchronise(blocks, finder, budget), decoders.Complete);
        while (await decoders.NextAsync().ConfigureAwait(false) is { } frame)
            yield return frame;
    }

    private void Synchronise(SourceStage blocks, FrameFinder finder, LiveBudget budget)
    {
        StageLoads.Meter busy = Loads[DecodeStage.Synchronising];
        blocks.ForEach(block =>
        {
            long start = Stopwatch.GetTimestamp();
            budget.Note(block);
            if (block.LostBefore > 0)
            {
                Log.Debug("{Lost} samples were lost after sample {Sample}", block.LostBefore, Counters.Samples + Counters.SamplesLost);
                finder.Flush(block.LostBefore);
                Counters.SamplesLost += block.LostBefore;
            }

            finder.Push(block.AsMemories());
            Counters.Samples += block.Count;
            busy.AddSince(start);
        });
        finder.Flush();
    }
}
