namespace Uwb.Sdr.Pipeline.Transfer;

/// <summary>A range of bytes, from <paramref name="Start"/> up to but not including <paramref name="End"/>.</summary>
internal readonly record struct ByteRange(long Start, long End)
{
    public long Length => End - Start;
}

/// <summary>A range of a file whose bytes a <see cref="PieceStore"/> keeps at their offsets plus <paramref name="Shift"/>.</summary>
internal readonly record struct Extent(long Start, long End, long Shift = 0);

/// <summary>Which bytes of a file are at hand, and where they are kept.</summary>
internal sealed class ExtentMap
{
    // Sorted and not overlapping. Those that touch differ in their shift.
    private readonly List<Extent> _extents = [];

    public IReadOnlyList<Extent> Extents => _extents;

    public long Bytes { get; private set; }

    /// <summary>The offset after the last byte.</summary>
    public long End => _extents.Count == 0 ? 0 : _extents[^1].End;

    /// <summary>Adds an extent, which must agree in its shift with any that it overlaps.</summary>
    public void Add(Extent extent)
    {
        if (extent.Start == extent.End)
            return;

        int first = FirstEndingAfter(extent.Start);
        if (first > 0 && _extents[first - 1].End == extent.Start && _extents[first - 1].Shift == extent.Shift)
            first--;

        int end = first;
        for (; end < _extents.Count && _extents[end].Start <= extent.End && _extents[end].Shift == extent.Shift; end++)
        {
            Extent joined = _extents[end];
            Bytes -= joined.End - joined.Start;
            extent = new Extent(Math.Min(extent.Start, joined.Start), Math.Max(extent.End, joined.End), extent.Shift);
        }

        _extents.RemoveRange(first, end - first);
        _extents.Insert(first, extent);
        Bytes += extent.End - extent.Start;
    }

    /// <summary>The extents that share a byte with a range.</summary>
    public IEnumerable<Extent> Overlapping(long start, long end)
    {
        for (int i = FirstEndingAfter(start); i < _extents.Count && _extents[i].Start < end; i++)
            yield return _extents[i];
    }

    /// <summary>The parts of a range that no extent covers.</summary>
    public IEnumerable<ByteRange> Gaps(long start, long end)
    {
        long position = start;
        foreach (Extent extent in Overlapping(start, end))
        {
            if (extent.Start > position)
                yield return new ByteRange(position, extent.Start);
            position = extent.End;
        }

        if (position < end)
            yield return new ByteRange(position, end);
    }

    public bool Covers(long start, long end) => !Gaps(start, end).Any();

    private int FirstEndingAfter(long position)
    {
        int low = 0;
        int high = _extents.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (_extents[middle].End > position)
                high = middle;
            else
                low = middle + 1;
        }

        return low;
    }
}
