namespace Uwb.Sdr.Radio;

/// <summary>A bounded queue of samples from one writing thread to one reading thread. It allocates nothing as it runs.</summary>
internal sealed class SamplePipe(StreamInfo info, int blocks) : ISampleSource, ISampleSink, IDisposable
{
    private readonly SampleBlock[] _ring = [.. Enumerable.Range(0, blocks).Select(_ => new SampleBlock(info.Channels))];
    private readonly SemaphoreSlim _free = new(blocks), _filled = new(0);
    private long _written, _read;
    private int _readOffset;

    public StreamInfo Info => info;

    public void Write(SampleBlock block, CancellationToken cancellationToken)
    {
        for (int done = 0; done < block.Count;)
        {
            _free.Wait(cancellationToken);
            SampleBlock slot = _ring[_written % blocks];
            slot.CopyFrom(block, done);
            done += slot.Count;
            Interlocked.Increment(ref _written);
            _filled.Release();
        }
    }

    public void Complete() => _filled.Release();

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        if (_readOffset == 0)
            _filled.Wait(cancellationToken);
        if (_read == Interlocked.Read(ref _written))
        {
            _filled.Release();
            return false;
        }

        SampleBlock slot = _ring[_read % blocks];
        block.CopyFrom(slot, _readOffset);
        if ((_readOffset += block.Count) == slot.Count)
        {
            (_read, _readOffset) = (_read + 1, 0);
            _free.Release();
        }

        return true;
    }

    public void Dispose()
    {
        _free.Dispose();
        _filled.Dispose();
    }
}
