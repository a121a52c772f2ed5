using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>The first stage of every pipeline: reads a source into a fixed pool of blocks, and waits when all are in use.</summary>
internal sealed class SourceStage
{
    private const int Blocks = 6;

    private readonly Handoff<SampleBlock> _free, _full;

    public SourceStage(ISampleSource source, StageGroup stages)
    {
        CancellationToken token = stages.Token;
        _free = new Handoff<SampleBlock>(Blocks, token);
        _full = new Handoff<SampleBlock>(Blocks, token);
        SampleBlock[] pool = [.. Enumerable.Range(0, Blocks).Select(_ => new SampleBlock(source.Info.Channels))];
        stages.Start("source", () =>
        {
            Array.ForEach(pool, _free.Put);
            for (SampleBlock block = _free.Take(); source.Read(block, token); block = _free.Take())
                _full.Put(block);
        }, _full.Complete, drainOnFault: true);
    }

    /// <summary>Passes each block to the next stage, on that stage's thread, until the source ends.</summary>
    public void ForEach(Action<SampleBlock> consume)
    {
        while (_full.Take(out SampleBlock? block))
        {
            consume(block);
            _free.Put(block);
        }
    }
}
