using System.Runtime.CompilerServices;
using Serilog;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>
/// The streaming receiver: one thread reads the source, one finds frames, and the others decode them.
/// A consumer that falls behind slows the source; nothing queues without bound.
/// </summary>
/// <param name="source">The samples.</param>
/// <param name="options">How to decode.</param>
public sealed class Receiver(ISampleSource source, DecoderOptions? options = null)
{
    // The one synchronising thread cannot feed more.
    private const int MaxWorkers = 6;

    /// <summary>What has been seen so far.</summary>
    public ReceiverCounters Counters { get; } = new();

    internal bool ReadsOnOwnThread { get; init; } = Environment.ProcessorCount > 2;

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
    public async IAsyncEnumerable<ReceivedFrame> ReadAllAsync([EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        Waveform waveform = source.Info.ToWaveform();
        await using var stages = new StageGroup(cancellationToken);
        var decoders = new DecodeStage(waveform, FrameFinder.CheckedAntennas(source.Info.Channels), options ?? new DecoderOptions(), Workers, stages);
        var finder = new FrameFinder(waveform, source.Info.Channels, decoders);
        var blocks = new SourceStage(source, stages, ReadsOnOwnThread);
        stages.Start("synchroniser", () => Synchronise(blocks, finder), decoders.Complete);

        while (await decoders.NextAsync().ConfigureAwait(false) is { } frame)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Counters.Add(frame);
            yield return frame;
        }

        await stages.CompletionAsync().ConfigureAwait(false);
    }

    private void Synchronise(SourceStage blocks, FrameFinder finder)
    {
        blocks.ForEach(block =>
        {
            if (block.LostBefore > 0)
            {
                Log.Debug("{Lost} samples were lost after sample {Sample}", block.LostBefore, Counters.Samples + Counters.SamplesLost);
                finder.Flush(block.LostBefore);
                Counters.SamplesLost += block.LostBefore;
            }

            finder.Push(block.AsMemories());
            Counters.Samples += block.Count;
        });
        finder.Flush();
    }
}
