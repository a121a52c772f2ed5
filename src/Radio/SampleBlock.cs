namespace Uwb.Sdr.Radio;

/// <summary>
/// A reusable run of samples, the same instants on every channel. Each channel holds I and Q interleaved, with full scale at ±1.
/// </summary>
public sealed class SampleBlock
{
    /// <summary>A whole number of symbols at any oversampling, and small enough to stay in cache.</summary>
    internal const int DefaultCapacity = 10560;

    private readonly float[][] _channels;
    private readonly ReadOnlyMemory<float>[] _views;

    /// <summary>Allocates a block.</summary>
    public SampleBlock(int channels, int capacity = DefaultCapacity)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(channels);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(capacity);
        _channels = [.. Enumerable.Range(0, channels).Select(_ => GC.AllocateArray<float>(2 * capacity, pinned: true))];
        _views = new ReadOnlyMemory<float>[channels];
        Capacity = capacity;
    }

    /// <summary>The number of channels.</summary>
    public int Channels => _channels.Length;

    /// <summary>The most samples that a channel can hold.</summary>
    public int Capacity { get; }

    /// <summary>The samples in each channel.</summary>
    public int Count { get; private set; }

    /// <summary>How many samples went missing just before this block.</summary>
    public long LostBefore { get; set; }

    /// <summary>Whether the block begins with a frame's first sample. Only a transmitter knows; no receiver looks.</summary>
    internal bool StartsFrame { get; set; }

    /// <summary>From a live stream: how much further its reader could comfortably fall behind. Negative if it should hurry.</summary>
    internal double? SlackSeconds { get; set; }

    /// <summary>One channel's <see cref="Count"/> samples.</summary>
    public Span<float> this[int channel] => _channels[channel].AsSpan(0, 2 * Count);

    /// <summary>Readies the block to be filled with <paramref name="count"/> samples that follow on from the last block.</summary>
    public void Reset(int count)
    {
        Resize(count);
        (LostBefore, StartsFrame) = (0, false);
    }

    /// <exception cref="ArgumentException">The block is not for a stream of this many channels.</exception>
    internal void RequireChannels(int channels)
    {
        if (Channels != channels)
            throw new ArgumentException($"The stream has {channels} channels, but the block has {Channels}.");
    }

    /// <summary>Changes <see cref="Count"/> and nothing else.</summary>
    internal void Resize(int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)count, (uint)Capacity, nameof(count));
        Count = count;
    }

    /// <summary>Every channel's samples, valid until the block next changes.</summary>
    internal ReadOnlySpan<ReadOnlyMemory<float>> AsMemories()
    {
        for (int channel = 0; channel < Channels; channel++)
            _views[channel] = _channels[channel].AsMemory(0, 2 * Count);
        return _views;
    }

    /// <summary>Becomes a copy of as much of <paramref name="source"/>, from <paramref name="first"/>, as fits.</summary>
    internal void CopyFrom(SampleBlock source, int first)
    {
        Reset(0);
        if (first == 0)
            (LostBefore, StartsFrame) = (source.LostBefore, source.StartsFrame);
        Append(source, first);
    }

    /// <summary>Adds as much of <paramref name="source"/>, from <paramref name="first"/>, as fits, and returns how much that was.</summary>
    internal int Append(SampleBlock source, int first)
    {
        int count = Math.Min(source.Count - first, Capacity - Count);
        for (int channel = 0; channel < Channels; channel++)
            source[channel].Slice(2 * first, 2 * count).CopyTo(_channels[channel].AsSpan(2 * Count));
        Count += count;
        return count;
    }

    /// <summary>Where a sample lies, for native code. The memory never moves.</summary>
    internal nint Address(int channel, int sample) => System.Runtime.InteropServices.Marshal.UnsafeAddrOfPinnedArrayElement(_channels[channel], 2 * sample);

    /// <summary>Sets every sample to zero.</summary>
    internal void Clear()
    {
        for (int channel = 0; channel < Channels; channel++)
            this[channel].Clear();
    }
}
