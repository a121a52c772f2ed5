namespace Uwb.Sdr.Phy.Samples;

/// <summary>Pages of one size for one thread. The page last returned is the next lent, while it is still in cache.</summary>
internal sealed class PagePool(SampleLayout layout, int capacity)
{
    private readonly Stack<SamplePage> _free = new();

    public SamplePage Rent(long start)
    {
        SamplePage page = _free.TryPop(out SamplePage? used) ? used : new SamplePage(layout, capacity);
        page.Start = start;
        return page;
    }

    public void Return(SamplePage page) => _free.Push(page);

    /// <summary>Takes back the pages of a window that lie wholly before a sample.</summary>
    public void Reclaim(SampleWindow window, long sample)
    {
        while (window.RemoveBefore(sample) is { } page)
            Return(page);
    }
}
