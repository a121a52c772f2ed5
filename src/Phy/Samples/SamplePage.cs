using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Samples;

/// <summary>A reusable buffer of consecutive samples in some <see cref="SampleLayout"/>. Its memory never moves.</summary>
internal sealed class SamplePage
{
    private readonly int _first;
    private readonly int _wordsPerSample;

    public SamplePage(SampleLayout layout, int capacity)
    {
        Capacity = capacity;
        _wordsPerSample = layout.WordsPerSample;
        PlaneStride = AlignedFloats.PlaneStride(capacity * _wordsPerSample);
        Words = GC.AllocateUninitializedArray<float>(layout.Planes * PlaneStride + AlignedFloats.CacheLineFloats, pinned: true);
        _first = AlignedFloats.FirstAligned(Words);
    }

    public float[] Words { get; }

    /// <summary>How many words a plane lies after the one before.</summary>
    public int PlaneStride { get; }

    /// <summary>The most samples that it holds.</summary>
    public int Capacity { get; }

    /// <summary>The stream sample with which it begins.</summary>
    public long Start { get; set; }

    /// <summary>The same memory, standing for the samples from another start.</summary>
    public SamplePage At(long start)
    {
        var alias = (SamplePage)MemberwiseClone();
        alias.Start = start;
        return alias;
    }

    /// <summary>Where a stream sample of the first plane lies in <see cref="Words"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int IndexOf(long sample) => _first + (int)(sample - Start) * _wordsPerSample;

    /// <summary>The words of some stream samples in one plane.</summary>
    public Span<float> Slice(int plane, long sample, int count)
    {
        if (sample < Start || sample + count > Start + Capacity)
            throw new ArgumentOutOfRangeException(nameof(sample), "The samples lie outside the page.");
        return Words.AsSpan(plane * PlaneStride + IndexOf(sample), count * _wordsPerSample);
    }
}
