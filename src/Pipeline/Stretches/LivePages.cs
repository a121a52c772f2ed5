using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Pipeline.Stages;

namespace Uwb.Sdr.Pipeline.Stretches;

/// <summary>
/// The pages of a stream that its source's thread fills and the workers read. The source waits while <paramref name="maxPages"/> are
/// in use, unless the oldest stretch is itself waiting for samples. So memory is bounded by that budget or by the longest frame.
/// </summary>
internal sealed class LivePages(PagePool pool, int maxPages, CancellationToken cancellation)
{
    private readonly object _gate = new();
    private readonly List<LiveRun> _runs = [];
    private bool _sourceWaits;

    /// <summary>Wakes every thread, so that it sees a cancellation.</summary>
    public void Wake()
    {
        lock (_gate)
            Monitor.PulseAll(_gate);
    }

    /// <summary>Adds a page at the end of a run, once there is room for one.</summary>
    public SamplePage Extend(LiveRun run)
    {
        lock (_gate)
        {
            if (!_runs.Contains(run))
                _runs.Add(run);
            _sourceWaits = true;
            while (!HasRoom())
                Wait();
            _sourceWaits = false;

            run.Pages.Add(pool.Rent(run.End));
            return run.Pages[^1];
        }
    }

    /// <summary>Shows the workers some samples that have been written, and hands on the stretches that begin among them.</summary>
    /// <returns>How many samples the worker of the oldest stretch has yet to ask for.</returns>
    public long Publish(LiveRun run, int count, Handoff<Stretch> stretches)
    {
        lock (_gate)
        {
            long before = run.End;
            run.End += count;
            foreach (LiveStretch stretch in run.Open)
            {
                if (stretch.Needed > before && !stretch.IsStarved)
                    Monitor.PulseAll(_gate);
            }

            while (run.Cut() is { } next)
                stretches.Put(next);
            return Oldest() is { } oldest ? Math.Max(run.Origin + run.End - oldest.Origin - oldest.Needed, 0) : 0;
        }
    }

    public void Close(LiveRun run)
    {
        lock (_gate)
        {
            run.HasEnded = true;
            Monitor.PulseAll(_gate);
        }
    }

    /// <inheritdoc cref="IWindowFeed.Slide"/>
    public bool Slide(LiveStretch stretch, SampleWindow window, long keepFrom, long needed, bool mayWait)
    {
        lock (_gate)
        {
            stretch.KeepFrom = keepFrom;
            stretch.Needed = needed;
            Refresh(window, stretch);
            WakeSource();
            while (stretch.IsStarved && mayWait)
                Wait();
            if (stretch.IsStarved)
                return false;

            Refresh(window, stretch);
            window.Reach(needed, available: stretch.Run.End, isAll: stretch.Run.HasEnded);
            return true;
        }
    }

    public void Finish(LiveStretch stretch)
    {
        lock (_gate)
        {
            stretch.Run.Open.Remove(stretch);
            WakeSource();
        }
    }

    private static void Refresh(SampleWindow window, LiveStretch stretch)
    {
        List<SamplePage> pages = stretch.Run.Pages;
        int first = window.Pages.Count == 0
            ? Math.Max(stretch.Run.IndexOf(stretch.KeepFrom), 0)
            : stretch.Run.IndexOf(window.Pages[^1].Start) + 1;
        for (int i = first; i < pages.Count; i++)
            window.Add(pages[i]);
        while (window.RemoveBefore(stretch.KeepFrom) is not null)
        {
        }
    }

    private void Wait()
    {
        cancellation.ThrowIfCancellationRequested();
        Monitor.Wait(_gate);
    }

    private void WakeSource()
    {
        if (_sourceWaits && HasRoom())
            Monitor.PulseAll(_gate);
    }

    private bool HasRoom()
    {
        int used = 0;
        foreach (LiveRun run in _runs)
        {
            run.Reclaim(pool);
            used += run.Pages.Count;
        }

        _runs.RemoveAll(run => run is { HasEnded: true, Pages.Count: 0 });
        return used < maxPages || Oldest() is null or { IsStarved: true };
    }

    private LiveStretch? Oldest() => _runs.Find(run => run.Open.Count > 0)?.Open[0];
}
