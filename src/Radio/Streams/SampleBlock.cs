using System.Runtime.InteropServices;
using Uwb.Sdr.Radio.Air;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio;

/// <summary>
/// A reusable run of samples, the same instants on every channel. Each channel holds I and Q interleaved, with full scale at ±1.
/// </summary>
public sealed class SampleBlock
{
    /// <summary>A whole number of symbols at any oversampling, and small enough to stay in cache.</summary>
    internal const int DefaultCapacity = 64 * Numerology.SlotSamples;

    private readonly ReadOnlyMemory<float>[] _views;

    // Samples are counted in 32-bit words: a float, or a 16-bit I and Q.
    private readonly int _wordsPerSample;
    private float[] _words;
    private int _first, _channelStride;

    /// <summary>Allocates a block.</summary>
    public SampleBlock(int channels, int capacity = DefaultCapacity)
        : this(channels, capacity, int16FullScale: null)
    {
    }

    /// <summary>
    /// Allocates a block, of 16-bit samples if it is given their full scale. Only an <see cref="IInt16Source"/> may be
    /// handed such a one.
    /// </summary>
    internal SampleBlock(int channels, int capacity, double? int16FullScale)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(channels);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(capacity);
        Int16FullScale = int16FullScale;
        Capacity = capacity;
        _wordsPerSample = int16FullScale is null ? 2 : 1;
        _channelStride = checked(_wordsPerSample * capacity);
        _words = GC.AllocateArray<float>(checked(channels * _channelStride), pinned: true);
        _views = new ReadOnlyMemory<float>[channels];
    }

    /// <summary>The number of channels.</summary>
    public int Channels => _views.Length;

    /// <summary>The most samples that a channel can hold.</summary>
    public int Capacity { get; private set; }

    /// <summary>The samples in each channel.</summary>
    public int Count { get; private set; }

    /// <summary>How many samples went missing just before this block.</summary>
    public long LostBefore { get; set; }

    /// <summary>The 16-bit value that stands for 1; null in a block of floats.</summary>
    internal double? Int16FullScale { get; }

    /// <summary>Whether the block begins with a frame's first sample. Only a transmitter knows; no receiver looks.</summary>
    internal bool StartsFrame { get; set; }

    /// <summary>From a live stream: how much further its reader could comfortably fall behind. Negative if it should hurry.</summary>
    internal double? SlackSeconds { get; set; }

    /// <summary>One channel's <see cref="Count"/> samples.</summary>
    public Span<float> this[int channel] =>
        Int16FullScale is null ? Words(channel) : throw new InvalidOperationException("The block holds 16-bit samples.");

    /// <summary>Readies the block to be filled with <paramref name="count"/> samples that follow on from the last block.</summary>
    public void Reset(int count)
    {
        Resize(count);
        LostBefore = 0;
        StartsFrame = false;
    }

    /// <summary>One channel's samples in a block of 16-bit ones.</summary>
    internal Span<short> Int16(int channel) => Int16FullScale is null
        ? throw new InvalidOperationException("The block holds floats.")
        : MemoryMarshal.Cast<float, short>(Words(channel));

    /// <summary>
    /// Some of a channel's samples as floats, from a block of either kind. 16-bit ones are converted into
    /// <paramref name="scratch"/>.
    /// </summary>
    internal ReadOnlySpan<float> ReadFloats(int channel, int first, int count, ref float[] scratch)
    {
        if (Int16FullScale is not double fullScale)
            return this[channel].Slice(2 * first, 2 * count);
        if (scratch.Length < 2 * count)
            scratch = new float[2 * count];
        SampleFormat.ToFloats(Int16(channel).Slice(2 * first, 2 * count), fullScale, scratch.AsSpan(0, 2 * count));
        return scratch.AsSpan(0, 2 * count);
    }

    /// <summary>An empty block for the same kind of samples.</summary>
    internal SampleBlock CreateLike(int capacity) => new(Channels, capacity, Int16FullScale);

    /// <summary>Moves onto someone else's memory, which must be pinned, and becomes as long as it can be.</summary>
    internal void Borrow(float[] words, int first, int channelStride, int capacity)
    {
        _words = words;
        _first = first;
        _channelStride = channelStride;
        Capacity = capacity;
        Reset(capacity);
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

    /// <summary>Every channel's samples in a block of floats, valid until the block next changes.</summary>
    internal ReadOnlySpan<ReadOnlyMemory<float>> AsMemories()
    {
        for (int channel = 0; channel < Channels; channel++)
            _views[channel] = _words.AsMemory(IndexOf(channel, 0), this[channel].Length);
        return _views;
    }

    /// <summary>Becomes a copy of as much of <paramref name="source"/>, from <paramref name="first"/>, as fits.</summary>
    internal void CopyFrom(SampleBlock source, int first)
    {
        Reset(0);
        if (first == 0)
        {
            LostBefore = source.LostBefore;
            StartsFrame = source.StartsFrame;
        }

        Append(source, first);
    }

    /// <summary>
    /// Adds as much of <paramref name="source"/>, from <paramref name="first"/>, as fits, and returns how much that was.
    /// A block of floats takes either kind of samples, and a 16-bit one its own.
    /// </summary>
    internal int Append(SampleBlock source, int first)
    {
        int held = Count;
        int count = Math.Min(source.Count - first, Capacity - held);
        Count += count;
        for (int channel = 0; channel < Channels; channel++)
        {
            if (Int16FullScale is not null)
                source.Int16(channel).Slice(2 * first, 2 * count).CopyTo(Int16(channel)[(2 * held)..]);
            else if (source.Int16FullScale is double fullScale)
                SampleFormat.ToFloats(source.Int16(channel).Slice(2 * first, 2 * count), fullScale, this[channel][(2 * held)..]);
            else
                source[channel].Slice(2 * first, 2 * count).CopyTo(this[channel][(2 * held)..]);
        }

        return count;
    }

    /// <summary>Where a sample lies, for native code. The memory never moves.</summary>
    internal nint Address(int channel, int sample) => Marshal.UnsafeAddrOfPinnedArrayElement(_words, IndexOf(channel, sample));

    /// <summary>Sets every sample to zero.</summary>
    internal void Clear()
    {
        for (int channel = 0; channel < Channels; channel++)
            Words(channel).Clear();
    }

    private Span<float> Words(int channel) => _words.AsSpan(IndexOf(channel, 0), _wordsPerSample * Count);

    private int IndexOf(int channel, int sample)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)channel, (uint)Channels, nameof(channel));
        return _first + channel * _channelStride + _wordsPerSample * sample;
    }
}
