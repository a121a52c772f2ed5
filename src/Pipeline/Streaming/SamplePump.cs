using Uwb.Sdr.Pipeline.Stages;
using Uwb.Sdr.Pipeline.Streaming;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Pipeline;

/// <summary>Moves a stream from a source to a sink, each on a thread of its own.</summary>
public static class SamplePump
{
    private const int Blocks = 6;

    // Each block for a radio wakes its thread and waits for it, and a busy computer can take a millisecond over that.
    private const int RadioCapacity = 4 * SampleBlock.DefaultCapacity;

    /// <summary>Runs until the source ends. The sink is completed however the run ends.</summary>
    public static Task RunAsync(ISampleSource source, ISampleSink sink, CancellationToken cancellationToken = default) =>
        RunAsync(source, sink, sink is RecordingWriter or LiveRecorder ? IInt16Source.FullScaleOf(source) : null, cancellationToken);

    // Only our own recorders take 16-bit blocks.
    private static async Task RunAsync(ISampleSource source, ISampleSink sink, double? int16FullScale, CancellationToken cancellationToken)
    {
        await using var stages = new StageGroup(cancellationToken);
        Handoff<SampleBlock> free = new(Blocks, stages.Token), full = new(Blocks, stages.Token);
        stages.Start("source", Read, full.Complete);
        stages.Start("sink", Write, sink.Complete);
        await stages.CompletionAsync().ConfigureAwait(false);

        void Read()
        {
            int capacity = sink is SoapyRadio ? RadioCapacity : SampleBlock.DefaultCapacity;
            for (int i = 0; i < Blocks; i++)
                free.Put(new SampleBlock(source.Info.Channels, capacity, int16FullScale));
            for (SampleBlock block = free.Take(); stages.Read(source, block); block = free.Take())
                full.Put(block);
        }

        void Write()
        {
            while (full.Take(out SampleBlock? block))
            {
                sink.Write(block, stages.Token);
                free.Put(block);
            }
        }
    }
}
