using Uwb.Sdr.Phy.Samples;

namespace Uwb.Sdr.Pipeline.Stretches;

/// <summary>A stream without gaps whose samples have all arrived, and can be read in any order.</summary>
/// <param name="Layout">The form of its pages.</param>
/// <param name="Length">The samples on each channel.</param>
/// <param name="Open">Opens one thread's way into it.</param>
/// <param name="Stop">Ends the stream early.</param>
internal sealed record StoredSamples(SampleLayout Layout, long Length, Func<IPageLoader> Open, CancellationToken Stop = default);

/// <summary>One thread's way into <see cref="StoredSamples"/>.</summary>
internal interface IPageLoader : IDisposable
{
    /// <summary>A page that holds a sample, and is full unless the stream ends within it.</summary>
    SamplePage Load(long sample);

    void Release(SamplePage page);
}

/// <summary>
/// Stretches of stored samples. Each worker loads its own pages just before it needs them, so no sample crosses between
/// cores.
/// </summary>
internal sealed class StoredSupply(StoredSamples stored, int stretchSamples) : ISampleSupply
{
    private long _next;

    public SampleLayout Layout => stored.Layout;

    public Stretch? Next()
    {
        if (_next >= stored.Length || stored.Stop.IsCancellationRequested)
            return null;

        long start = _next;
        _next += stretchSamples;
        return new Stretch(0, start, _next) { UncountedSamples = Math.Min(_next, stored.Length) - start };
    }

    public IWindowFeed OpenFeed(SampleWindow window) => new Feed(stored.Open(), stored.Length, window);

    private sealed class Feed(IPageLoader loader, long length, SampleWindow window) : IWindowFeed
    {
        // The sample after the last page's.
        private long _loaded;

        public void Begin(Stretch stretch) => _loaded = 0;

        public bool Slide(long keepFrom, long needed, bool mayWait)
        {
            while (window.RemoveBefore(keepFrom) is { } passed)
                loader.Release(passed);
            if (_loaded == 0)
                _loaded = Math.Clamp(keepFrom, 0, length - 1);

            while (_loaded < Math.Min(needed, length))
            {
                SamplePage page = loader.Load(_loaded);
                window.Add(page);
                _loaded = page.Start + page.Capacity;
            }

            window.Reach(needed, available: Math.Min(_loaded, length), isAll: _loaded >= length);
            return true;
        }

        public void End()
        {
            foreach (SamplePage page in window.Pages)
                loader.Release(page);
            window.Reset();
        }

        public void Dispose() => loader.Dispose();
    }
}
