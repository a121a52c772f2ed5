using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>
/// The first stage of every pipeline: reads a source into a fixed pool of blocks, and waits when all are in use.
/// A fault in the source ends the stream like its true end, so the later stages finish what they hold.
/// </summary>
internal sealed class SourceStage
{
    private const int Blocks = 6;

    private readonly ISampleSource _source;
    private readonly StageGroup _stages;
    private readonly Handoff<SampleBlock>? _free, _full;

    /// <summary>Starts reading.</summary>
    /// <param name="source">The samples.</param>
    /// <param name="stages">The run.</param>
    /// <param name="ownThread">False to read on the next stage's thread, where there is no core to spare.</param>
    public SourceStage(ISampleSource source, StageGroup stages, bool ownThread = true)
    {
        (_source, _stages) = (source, stages);
        if (!ownThread)
            return;

        Handoff<SampleBlock> free = _free = new(Blocks, stages.Token), full = _full = new(Blocks, stages.Token);
        stages.Start("source", () =>
        {
            for (int i = 0; i < Blocks; i++)
                free.Put(new SampleBlock(source.Info.Channels));
            for (SampleBlock block = free.Take(); Read(block); block = free.Take())
                full.Put(block);
        }, full.Complete);
    }

    /// <summary>Passes each block to the next stage, on that stage's thread, until the source ends.</summary>
    public void ForEach(Action<SampleBlock> consume)
    {
        if (_free is null || _full is null)
        {
            for (var only = new SampleBlock(_source.Info.Channels); Read(only);)
                consume(only);
            return;
        }

        while (_full.Take(out SampleBlock? block))
        {
            consume(block);
            _free.Put(block);
        }
    }

    private bool Read(SampleBlock block)
    {
        _stages.Token.ThrowIfCancellationRequested();
        try
        {
            return _source.Read(block, _stages.Token);
        }
        catch (Exception error) when (!_stages.Token.IsCancellationRequested)
        {
            _stages.Record("source", error);
            return false;
        }
    }
}
