namespace Uwb.Sdr.Radio.Streams;

/// <summary>
/// A bounded queue of samples from one writing thread to one reading thread. It allocates nothing as it runs.
/// A writer either waits for room (<see cref="Write"/>) or drops what does not fit (<see cref="Offer"/>).
/// Given a full scale, it takes and holds 16-bit samples, and gives either kind.
/// </summary>
internal sealed class SamplePipe(StreamInfo info, int blocks, double? int16FullScale = null) : IInt16Source, ISampleSink, IDisposable
{
    // A live stream's pipe holds this much time, unless that would take more than this much memory.
    private const double LiveSeconds = 2;
    private const int MaxLiveBytes = 128 << 20;

    // A live stream's block goes to the reader once it holds this much time, full or not.
    private const double LiveBlockSeconds = 0.002;

    // A live stream's reader may comfortably be this far behind, or half of the pipe if that is less. A cold start takes most of it.
    private const double ComfortableSeconds = 1;

    private readonly SampleBlock[] _ring =
        [.. Enumerable.Range(0, blocks).Select(_ => new SampleBlock(info.Channels, SampleBlock.DefaultCapacity, int16FullScale))];

    private readonly SemaphoreSlim _free = new(blocks), _filled = new(0);
    private long _written, _read, _lost;
    private int _readOffset;
    private SampleBlock? _open;
    private bool _disposed;

    public StreamInfo Info => info;

    public double? Int16FullScale => int16FullScale;

    private bool IsLive { get; init; }

    /// <summary>The samples that <see cref="Offer"/> had no room for.</summary>
    public long Dropped { get; private set; }

    /// <summary>A pipe that holds two seconds of a live stream, or 128 MB if that is less.</summary>
    public static SamplePipe ForLive(StreamInfo info, double? int16FullScale)
    {
        double blocksPerSecond = Math.Max(info.SampleRateHz / SampleBlock.DefaultCapacity, 1 / LiveBlockSeconds);
        int sampleBytes = 2 * (int16FullScale is null ? sizeof(float) : sizeof(short));
        int blockBytes = sampleBytes * info.Channels * SampleBlock.DefaultCapacity;
        int blocks = (int)Math.Min(LiveSeconds * blocksPerSecond, MaxLiveBytes / blockBytes);
        var pipe = new SamplePipe(info, blocks, int16FullScale) { IsLive = true };

        // Memory comes from the system only as it is first written, which can be slower than a fast radio fills it.
        foreach (SampleBlock block in pipe._ring)
        {
            block.Reset(block.Capacity);
            block.Clear();
        }

        return pipe;
    }

    public void Write(SampleBlock block, CancellationToken cancellationToken)
    {
        block.RequireChannels(info.Channels);
        for (int done = 0; done < block.Count;)
        {
            _free.Wait(cancellationToken);
            ObjectDisposedException.ThrowIf(_disposed, this);
            _open = _ring[_written % blocks];
            _open.CopyFrom(block, done);
            done += _open.Count;
            Publish();
        }
    }

    /// <summary>Adds samples without ever waiting. The reader sees those that did not fit as lost, on every channel alike.</summary>
    public void Offer(SampleBlock block)
    {
        _lost += block.LostBefore;
        for (int done = 0; done < block.Count;)
        {
            if (_lost > 0)
                Publish();
            if (_open is null)
            {
                if (!_free.Wait(0))
                {
                    _lost += block.Count - done;
                    Dropped += block.Count - done;
                    return;
                }

                _open = _ring[_written % blocks];
                _open.Reset(0);
                _open.LostBefore = _lost;
                _lost = 0;
            }

            done += _open.Append(block, done);
            if (_open.Count == _open.Capacity || (done == block.Count && _open.Count >= LiveBlockSeconds * info.SampleRateHz))
                Publish();
        }
    }

    /// <summary>Hands the reader what has been offered so far.</summary>
    public void Publish()
    {
        if (_open is null)
            return;
        _open = null;
        Interlocked.Increment(ref _written);
        _filled.Release();
    }

    public void Complete()
    {
        Publish();
        _filled.Release();
    }

    public bool Read(SampleBlock block, CancellationToken cancellationToken) => TryRead(block, Timeout.Infinite, cancellationToken)!.Value;

    /// <summary>As <see cref="Read"/>, or null if nothing came in time.</summary>
    public bool? TryRead(SampleBlock block, int milliseconds, CancellationToken cancellationToken)
    {
        block.RequireChannels(info.Channels);
        if (_readOffset == 0 && !_filled.Wait(milliseconds, cancellationToken))
            return null;
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (_read == Interlocked.Read(ref _written))
        {
            _filled.Release();
            return false;
        }

        SampleBlock slot = _ring[_read % blocks];
        block.CopyFrom(slot, _readOffset);
        double blockSeconds = slot.Count / info.SampleRateHz;
        double comfortableSeconds = Math.Min(ComfortableSeconds, blocks * blockSeconds / 2);
        block.SlackSeconds = IsLive ? comfortableSeconds - _filled.CurrentCount * blockSeconds : null;
        _readOffset += block.Count;
        if (_readOffset == slot.Count)
        {
            _read++;
            _readOffset = 0;
            _free.Release();
        }

        return true;
    }

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _disposed, true))
            return;

        // Disposing of a semaphore wakes nobody who waits on it.
        _free.Release();
        _filled.Release();
        _free.Dispose();
        _filled.Dispose();
    }
}
