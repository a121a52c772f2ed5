using Uwb.Sdr.Phy.Samples;

namespace Uwb.Sdr.Pipeline.Stretches;

/// <summary>A stretch of a <see cref="LiveRun"/>, and how far its worker has come.</summary>
internal sealed class LiveStretch(LiveRun run, long start, long end) : Stretch(run.Origin, start, end)
{
    public LiveRun Run => run;

    /// <summary>Its worker will read no sample before this one.</summary>
    public long KeepFrom { get; set; } = start - run.Lead;

    /// <summary>The sample that its worker last asked for.</summary>
    public long Needed { get; set; } = start;

    public bool IsStarved => Needed > run.End && !run.HasEnded;
}

/// <summary>
/// An unbroken run of a stream as it arrives: the pages still in use, and the stretches that use them. Its owner locks it.
/// </summary>
/// <param name="origin">The stream sample at which it begins.</param>
/// <param name="stretchSamples">The grid.</param>
/// <param name="lead">How many samples before its start a stretch may read.</param>
internal sealed class LiveRun(long origin, int stretchSamples, int lead)
{
    private long _nextStretch;

    public long Origin => origin;

    public int Lead => lead;

    public List<SamplePage> Pages { get; } = [];

    /// <summary>The stretches that have been cut and are not finished, in order.</summary>
    public List<LiveStretch> Open { get; } = [];

    /// <summary>The samples that have arrived.</summary>
    public long End { get; set; }

    public bool HasEnded { get; set; }

    /// <summary>The next stretch, if its first sample has arrived.</summary>
    public LiveStretch? Cut()
    {
        if (_nextStretch >= End)
            return null;

        var stretch = new LiveStretch(this, _nextStretch, _nextStretch + stretchSamples);
        _nextStretch = stretch.End;
        Open.Add(stretch);
        return stretch;
    }

    /// <summary>Gives back the pages that no stretch will read again, cut or not.</summary>
    public void Reclaim(PagePool pool)
    {
        long keepFrom = HasEnded ? long.MaxValue : _nextStretch - lead;
        foreach (LiveStretch stretch in Open)
            keepFrom = Math.Min(keepFrom, stretch.KeepFrom);

        int kept = keepFrom == long.MaxValue ? Pages.Count : Math.Max(IndexOf(keepFrom), 0);
        for (int i = 0; i < kept; i++)
            pool.Return(Pages[i]);
        Pages.RemoveRange(0, kept);
    }

    /// <summary>The last page that starts at or before a sample; −1 if there is none.</summary>
    public int IndexOf(long sample)
    {
        int index = Pages.Count - 1;
        while (index >= 0 && Pages[index].Start > sample)
            index--;
        return index;
    }
}
