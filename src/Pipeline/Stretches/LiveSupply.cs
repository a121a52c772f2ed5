using System.Diagnostics;
using Serilog;
using Uwb.Sdr.Phy.Receiving;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Pipeline.Stages;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Pipeline.Stretches;

/// <summary>
/// Stretches of a source that can only be read in order. One thread has the source fill pooled pages, in 16 bits if it can,
/// and does nothing else to the samples. A worker takes a stretch as soon as it begins, and follows the live edge.
/// </summary>
internal sealed class LiveSupply : ISampleSupply
{
    private const int BlockSamples = SampleBlock.DefaultCapacity;
    private const int PageSamples = 6 * BlockSamples;

    private readonly ISampleSource _source;
    private readonly Settings _settings;
    private readonly StageGroup _stages;
    private readonly LivePages _pages;
    private readonly Handoff<Stretch> _stretches;
    private readonly PageBlock _block, _moved;
    private SampleBlock? _aside;
    private LiveRun _run;

    public LiveSupply(ISampleSource source, Settings settings, StageGroup stages)
    {
        _source = source;
        _settings = settings;
        _stages = stages;
        Layout = (source as IInt16Source)?.Int16FullScale is double fullScale
            ? new SampleLayout(source.Info.Channels, SampleEncoding.Int16, fullScale)
            : new SampleLayout(source.Info.Channels);
        _block = new PageBlock(Layout);
        _moved = new PageBlock(Layout);
        _run = NewRun(0);

        // Each worker has a stretch in hand, and the source is part way through the next.
        int maxPages = (int)((settings.Workers + 0.5) * settings.StretchSamples / PageSamples) + 2;
        _pages = new LivePages(new PagePool(Layout, PageSamples), maxPages, stages.Token);
        _stretches = new Handoff<Stretch>(int.MaxValue, stages.Token);
        stages.Token.Register(_pages.Wake);
        stages.Start("source", Fill, Complete);
    }

    public SampleLayout Layout { get; }

    public Stretch? Next() => _stretches.Take(out Stretch? stretch) ? stretch : null;

    public IWindowFeed OpenFeed(SampleWindow window) => new Feed(_pages, window);

    private LiveRun NewRun(long origin) => new(origin, _settings.StretchSamples, FrameSearch.ReachBefore * _source.Info.Oversample);

    private void Fill()
    {
        StageLoads.Meter busy = _settings.Loads[StageLoads.Serial];
        SamplePage page = _pages.Extend(_run);
        while (true)
        {
            if (_run.End + BlockSamples > page.Start + PageSamples)
                page = _pages.Extend(_run);
            SampleBlock block = _block.Over(page, _run.End, BlockSamples);
            if (!_stages.Read(_source, block))
                return;

            if (block.LostBefore > 0)
                page = StartRunWith(block);
            long start = Stopwatch.GetTimestamp();
            _settings.Counters.Samples += block.Count;
            long backlog = _pages.Publish(_run, block.Count, _stretches);
            if (block.SlackSeconds is double slack)
                _settings.Budget.Note(slack - backlog / _source.Info.SampleRateHz);
            busy.AddSince(start);
        }
    }

    // A block that follows lost samples has landed in the old run's page, and moves to the new run's first.
    private SamplePage StartRunWith(SampleBlock block)
    {
        LiveRun old = _run;
        Log.Debug("{Lost} samples were lost after sample {Sample}", block.LostBefore, old.Origin + old.End);
        _settings.Counters.SamplesLost += block.LostBefore;

        // The old page is safe only until its run is closed, and there may be no room for the new one before that.
        _aside ??= block.CreateLike(BlockSamples);
        _aside.CopyFrom(block, 0);
        _pages.Close(old);
        _run = NewRun(old.Origin + old.End + block.LostBefore);
        SamplePage page = _pages.Extend(_run);
        _moved.Over(page, 0, BlockSamples).CopyFrom(_aside, 0);
        return page;
    }

    private void Complete()
    {
        _pages.Close(_run);
        _stretches.Complete();
    }

    /// <summary>What the supply needs to know of its receiver, and where it reports.</summary>
    internal sealed record Settings(int Workers, int StretchSamples, ReceiverCounters Counters, LiveBudget Budget, StageLoads Loads);

    private sealed class Feed(LivePages pages, SampleWindow window) : IWindowFeed
    {
        private LiveStretch _stretch = null!;

        public void Begin(Stretch stretch) => _stretch = (LiveStretch)stretch;

        public bool Slide(long keepFrom, long needed, bool mayWait) => pages.Slide(_stretch, window, keepFrom, needed, mayWait);

        public void End()
        {
            window.Reset();
            pages.Finish(_stretch);
        }

        public void Dispose()
        {
        }
    }
}
