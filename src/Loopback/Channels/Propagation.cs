using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Air;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Loopback.Channels;

/// <summary>
/// A source's blocks through the multipath, with a new realisation at each frame. Blocks are read and channels drawn in order. Each block
/// then carries its own history and taps, so any thread may convolve it, and the number of threads changes no sample.
/// </summary>
internal sealed class Propagation
{
    public const int Capacity = SampleBlock.DefaultCapacity;
    private const int History = MultipathFilter.MaxTaps;
    private const int MostBlocksAhead = 16;

    private readonly ISampleSource _source;
    private readonly bool _isStatic;
    private readonly int _flushSamples;
    private readonly ChannelRealization _realization;
    private readonly Rng _rng;
    private readonly SampleBlock _samples;
    private readonly Block[] _ring;
    private Block _latest;
    private Task _reading = Task.CompletedTask;
    private long _started, _taken;
    private bool _anyFrame;

    /// <summary>Draws the first channel. Nothing is read yet.</summary>
    /// <param name="source">What is transmitted.</param>
    /// <param name="settings">The channel.</param>
    /// <param name="flushSamples">How much silence should follow the last echo.</param>
    /// <param name="cores">Above 1, the source is read ahead and convolved on the thread pool.</param>
    public Propagation(ISampleSource source, ChannelSettings settings, int flushSamples, int cores)
    {
        _source = source;
        _isStatic = settings.Static;
        _flushSamples = flushSamples;
        _realization = new ChannelRealization(settings, source.Info.Channels, Numerology.Hops(source.Info.Tfc));
        _rng = new Rng(settings.Seed);
        _samples = new SampleBlock(source.Info.Channels, Capacity);
        _ring = new Block[cores > 1 ? Math.Min(4 * cores, MostBlocksAhead) : 1];
        for (int i = 0; i < _ring.Length; i++)
            _ring[i] = new Block(_realization, source.Info, settings.DopplerHz);
        _latest = _ring[^1];
        Redraw(_latest);
    }

    /// <summary>The next block, which is valid until the next call. There is none after one that <see cref="Block.IsLast"/>.</summary>
    public Block Next(CancellationToken cancellationToken)
    {
        if (_ring is [Block only])
        {
            Read(only, cancellationToken);
            only.Convolve();
            return only;
        }

        for (; _started < _taken + _ring.Length; _started++)
        {
            Block free = _ring[_started % _ring.Length];
            _reading = ReadAfterAsync(_reading, free, cancellationToken);
            free.Done = ConvolveAfterAsync(_reading, free);
        }

        Block block = _ring[_taken % _ring.Length];
        _taken++;
        block.Done.GetAwaiter().GetResult();
        return block;
    }

    private static async Task ConvolveAfterAsync(Task reading, Block block)
    {
        await reading.ConfigureAwait(false);
        block.Convolve();
    }

    private async Task ReadAfterAsync(Task earlier, Block block, CancellationToken cancellationToken)
    {
        await earlier.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        if (_latest.IsLast)
            block.Count = 0;
        else
            Read(block, cancellationToken);
    }

    private void Read(Block block, CancellationToken cancellationToken)
    {
        bool more = _source.Read(_samples, cancellationToken);
        _latest.Input.CopyTo(_latest.Count, block.Input, 0, History);
        block.Time = _latest.Time + _latest.Count;
        block.IsLast = !more;
        block.StartsFrame = more && _samples.StartsFrame;
        block.LostBefore = more ? _samples.LostBefore : 0;

        if (block.StartsFrame && _anyFrame && !_isStatic)
            Redraw(block);
        else
            block.Filter.Follow(_latest.Filter);
        _anyFrame |= block.StartsFrame;
        _latest = block;

        if (!more)
        {
            block.Count = Math.Max(block.Filter.Length - 1, block.Filter.Lead) + _flushSamples;
            block.Input.Clear(History, block.Count);
            return;
        }

        block.Count = _samples.Count;
        for (int antenna = 0; antenna < _samples.Channels; antenna++)
            block.Input.Deinterleave(antenna, History, _samples[antenna]);
    }

    private void Redraw(Block block)
    {
        _realization.Draw(_rng);
        block.Filter.Load(ChannelRealization.CarrierHz(_source.Info));
    }

    /// <summary>One block of the source, before and after the multipath.</summary>
    internal sealed class Block(ChannelRealization channel, StreamInfo stream, double dopplerHz)
    {
        public Planes Input { get; } = new(channel.TransmitAntennas, History + Capacity);

        public Planes Output { get; } = new(channel.ReceiveAntennas, Capacity);

        public MultipathFilter Filter { get; } = new(channel, stream.Oversample, stream.SampleRateHz, dopplerHz);

        /// <summary>The number of its first sample in the source.</summary>
        public long Time { get; set; }

        public int Count { get; set; }

        public long LostBefore { get; set; }

        public bool StartsFrame { get; set; }

        /// <summary>The source has ended, and this holds its last echoes.</summary>
        public bool IsLast { get; set; }

        public Task Done { get; set; } = Task.CompletedTask;

        public void Convolve() => Filter.Apply(Input, History, Count, Time, Output, 0);
    }
}
