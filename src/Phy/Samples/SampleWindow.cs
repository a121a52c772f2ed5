using System.Runtime.Intrinsics.X86;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Samples;

/// <summary>
/// The part of an unbroken stream that a receiver can reach: a list of pages, read where they lie. Its owner adds pages at the end
/// and removes them from the start. A <em>position</em> counts band samples, so it is a stream sample over the oversampling.
/// </summary>
internal sealed class SampleWindow(SampleLayout layout, int oversample)
{
    /// <summary>The positions at either end of the stream whose mean stands in for the samples beyond it.</summary>
    public const int EdgePositions = 16 * Numerology.SlotSamples;

    private readonly List<SamplePage> _pages = [];
    private readonly SamplePage _before = new(layout, 1);
    private readonly SamplePage _after = new(layout, 1);
    private SamplePage _joined = new(layout, 0);

    // The page last read, and the samples that it was then known to hold.
    private SamplePage? _current;
    private long _currentStart;
    private long _currentEnd;
    private bool _knowsBefore;
    private bool _knowsAfter;

    public SampleLayout Layout => layout;

    public int Oversample => oversample;

    public IReadOnlyList<SamplePage> Pages => _pages;

    /// <summary>The stream's first sample.</summary>
    public long Begin { get; private set; }

    /// <summary>The sample after the last that has arrived.</summary>
    public long End { get; set; }

    /// <summary>Whether <see cref="End"/> is the end of the stream.</summary>
    public bool HasEnded { get; set; }

    /// <summary>The position at which the stream ends, once that is known.</summary>
    public long LastPosition => HasEnded ? End / oversample : long.MaxValue;

    /// <summary>Whether everything before a position can be read.</summary>
    public bool Reaches(long position) => HasEnded || position * oversample <= End;

    /// <summary>Forgets every page, for a stream that begins at a sample.</summary>
    public void Reset(long begin = 0)
    {
        _pages.Clear();
        Begin = begin;
        End = begin;
        HasEnded = false;
        _knowsBefore = false;
        _knowsAfter = false;
        ForgetCurrentPage();
    }

    /// <summary>Adds a page, which ends the one before where it starts. The caller then moves <see cref="End"/>.</summary>
    public void Add(SamplePage page) => _pages.Add(page);

    /// <summary>
    /// Moves <see cref="End"/> to a little past a sample, so that whoever reads the window soon comes back to its owner.
    /// </summary>
    /// <param name="needed">The sample.</param>
    /// <param name="available">The sample after the last in the pages.</param>
    /// <param name="isAll">Whether the stream ends there.</param>
    public void Reach(long needed, long available, bool isAll)
    {
        const int Ahead = 1 << 15;
        End = Math.Min(needed + Ahead, available);
        HasEnded = isAll && End == available;
    }

    /// <summary>Removes and returns the first page if it lies wholly before a sample.</summary>
    public SamplePage? RemoveBefore(long sample)
    {
        if (_pages.Count < 2 || _pages[1].Start > sample)
            return null;

        SamplePage first = _pages[0];
        _pages.RemoveAt(0);
        ForgetCurrentPage();
        return first;
    }

    /// <summary>
    /// Some stream samples, valid until the next read. They are copied only if they cross the edge of a page or of the stream.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RawSamples Read(long sample, int count) =>
        sample >= _currentStart && sample + count <= _currentEnd ? View(_current!, sample) : Find(sample, count);

    /// <summary>Asks for some samples to be brought into cache, if they lie in the page last read.</summary>
    public unsafe void Prefetch(long sample, int count)
    {
        if (!Sse.IsSupported || sample < _currentStart || sample + count > _currentEnd)
            return;

        float* first = (float*)Unsafe.AsPointer(ref View(_current!, sample).First);
        int words = count * layout.WordsPerSample;
        for (int plane = 0; plane < layout.Planes; plane++)
        {
            for (int word = 0; word < words; word += AlignedFloats.CacheLineFloats)
                Sse.Prefetch1(first + word);
            first += _current!.PlaneStride;
        }
    }

    /// <summary>How many samples from one on can be read without a copy.</summary>
    public long Unbroken(long sample)
    {
        if (sample < Begin || sample >= End)
            return 0;
        if (sample < _currentStart || sample >= _currentEnd)
            Seek(sample);
        return _currentEnd - sample;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static RawSamples View(SamplePage page, long sample) => new(ref page.Words[page.IndexOf(sample)], page.PlaneStride);

    private void ForgetCurrentPage()
    {
        _currentStart = 0;
        _currentEnd = 0;
    }

    private RawSamples Find(long sample, int count)
    {
        if (Unbroken(sample) >= count)
            return View(_current!, sample);
        if (sample + count > End && !HasEnded)
            throw new InvalidOperationException("A read went past the samples that have arrived.");

        // Zeros beyond the stream would make a step of the DC.
        if (sample < Begin && !_knowsBefore)
        {
            Average(Begin, Math.Min(Begin + EdgePositions * oversample, End), _before);
            _knowsBefore = true;
        }

        if (sample + count > End && !_knowsAfter)
        {
            Average(Math.Max(End - EdgePositions * oversample, Begin), End, _after);
            _knowsAfter = true;
        }

        if (_joined.Capacity < count)
            _joined = new SamplePage(layout, count);
        _joined.Start = sample;
        long next = sample;
        long end = sample + count;
        while (next < end)
            next += Join(next, end);
        return View(_joined, sample);
    }

    // Copies as much as lies in one page or beyond one end, and returns how much that was.
    private int Join(long sample, long end)
    {
        long held = Unbroken(sample);
        long available = sample < Begin ? Begin - sample : held;
        int count = (int)(available > 0 ? Math.Min(available, end - sample) : end - sample);
        for (int plane = 0; plane < layout.Planes; plane++)
        {
            Span<float> destination = _joined.Slice(plane, sample, count);
            if (held > 0)
                _current!.Slice(plane, sample, count).CopyTo(destination);
            else
                Repeat((sample < Begin ? _before : _after).Slice(plane, 0, 1), destination);
        }

        return count;
    }

    private static void Repeat(ReadOnlySpan<float> sample, Span<float> destination)
    {
        sample.CopyTo(destination);
        for (int done = sample.Length; done < destination.Length; done *= 2)
            destination[..Math.Min(done, destination.Length - done)].CopyTo(destination[done..]);
    }

    private void Seek(long sample)
    {
        int index = _pages.Count - 1;
        while (index >= 0 && _pages[index].Start > sample)
            index--;
        if (index < 0)
            throw new InvalidOperationException("A read went back past the samples that are kept.");

        _current = _pages[index];
        _currentStart = Math.Max(_current.Start, Begin);
        _currentEnd = index + 1 < _pages.Count ? Math.Min(_pages[index + 1].Start, End) : End;
    }

    // Leaves the mean of some samples in a page of one sample.
    private void Average(long first, long end, SamplePage mean)
    {
        bool isFloat = layout.Encoding == SampleEncoding.Float;
        Span<double> sums = stackalloc double[isFloat ? 2 : 2 * layout.WordsPerSample];
        for (int plane = 0; plane < layout.Planes; plane++)
        {
            sums.Clear();
            for (long sample = first; sample < end;)
            {
                int count = (int)Math.Min(Unbroken(sample), end - sample);
                Accumulate(_current!.Slice(plane, sample, count), isFloat, sums);
                sample += count;
            }

            Span<float> words = mean.Slice(plane, 0, 1);
            for (int i = 0; i < sums.Length; i++)
            {
                double value = sums[i] / Math.Max(end - first, 1);
                if (isFloat)
                    words[i] = (float)value;
                else
                    MemoryMarshal.Cast<float, short>(words)[i] = (short)Math.Round(value);
            }
        }
    }

    // The sums are a power of two in number: one for each component of a sample.
    private static void Accumulate(ReadOnlySpan<float> words, bool isFloat, Span<double> sums)
    {
        if (isFloat)
        {
            for (int i = 0; i < words.Length; i++)
                sums[i & 1] += Math.Abs(words[i]) < Unpacker.Limit ? words[i] : 0;
            return;
        }

        ReadOnlySpan<short> integers = MemoryMarshal.Cast<float, short>(words);
        for (int i = 0; i < integers.Length; i++)
            sums[i & (sums.Length - 1)] += integers[i];
    }
}
