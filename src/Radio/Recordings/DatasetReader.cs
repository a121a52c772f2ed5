using System.Security.Cryptography;
using Uwb.Sdr.Radio.Files;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>Reads one dataset from start to end: past whatever is not samples, and checking its hash on the way.</summary>
internal sealed class DatasetReader : IDisposable
{
    private readonly Dataset _dataset;
    private readonly ByteReader _input;
    private readonly IEnumerator<SampleRun> _runs;
    private readonly SampleCodec _codec;
    private readonly IncrementalHash? _hash;
    private readonly bool _quiet;
    private readonly long? _sampleBytes;
    private byte[] _bytes = [];
    private long _leftInRun;
    private Int128 _lostBytes;
    private bool _ended;

    public DatasetReader(Dataset dataset, bool quiet)
    {
        _dataset = dataset;
        _quiet = quiet;
        _codec = new SampleCodec(dataset.Format, dataset.Channels);
        long? measured = dataset.TrailingBytes > 0 ? dataset.Bytes.Measure() : null;
        if (dataset.TrailingBytes > measured)
            throw new InvalidDataException($"{dataset.Bytes.Name} has only {measured} bytes, fewer than its core:trailing_bytes.");

        _input = dataset.Bytes.Open();
        _hash = dataset.Sha512 is null || quiet ? null : IncrementalHash.CreateHash(HashAlgorithmName.SHA512);
        _input.Hash = _hash;
        long? end = (measured ?? _input.Remaining) - dataset.TrailingBytes;
        if (dataset.Runs is null)
        {
            _runs = SampleRuns.OfSegments(_input, dataset.Segments, _codec.FrameBytes, end ?? long.MaxValue).GetEnumerator();
            _sampleBytes = end is long size
                ? dataset.Segments.Aggregate(size, (left, next) => Math.Max(left - next.HeaderBytes, 0))
                : null;
        }
        else
        {
            _runs = dataset.Runs(_input).GetEnumerator();
            _sampleBytes = dataset.RunBytes;
        }
    }

    /// <summary>The samples on each channel, if the size is known.</summary>
    public long? Length => _sampleBytes / _codec.FrameBytes;

    /// <summary>The samples read or skipped so far.</summary>
    public long Position { get; private set; }

    public bool EndsOnASample => _sampleBytes % _codec.FrameBytes == 0;

    /// <summary>
    /// Moves into any run that starts here. Returns the samples lost before it, and how many can be read with none
    /// lost.
    /// </summary>
    public (long Lost, long Ahead) Enter()
    {
        _dataset.Bytes.Pipe?.StopKeeping();
        long ahead = HasRun() ? Math.Max(_leftInRun / _codec.FrameBytes, 1) : long.MaxValue;
        long lost = (long)(_lostBytes / _codec.FrameBytes);
        _lostBytes = 0;
        return (lost, ahead);
    }

    /// <summary>
    /// Fills the block's channels from <paramref name="first"/> on, and shortens the block if the data ends within it.
    /// </summary>
    public void Read(SampleBlock block, int first)
    {
        if (_bytes.Length < block.Count * _codec.FrameBytes)
            _bytes = new byte[block.Capacity * _codec.FrameBytes];
        block.Resize((int)Take(block.Count, _bytes));
        _codec.Decode(_bytes.AsSpan(0, block.Count * _codec.FrameBytes), block, first);
    }

    /// <summary>Returns the samples passed, which are fewer only if the data ends.</summary>
    public long Skip(long count) => Take(count, null);

    public void Dispose()
    {
        _runs.Dispose();
        _input.Dispose();
        _hash?.Dispose();
    }

    private bool HasRun()
    {
        while (_leftInRun == 0 && _runs.MoveNext())
        {
            _leftInRun = _runs.Current.Bytes;
            _lostBytes += _runs.Current.LostBytes;
        }

        return _leftInRun > 0;
    }

    private long Take(long count, byte[]? target)
    {
        long wanted = count * _codec.FrameBytes;
        long done = 0;
        while (done < wanted && HasRun())
        {
            long step = Math.Min(wanted - done, _leftInRun);
            long read = target is null ? _input.Skip(step) : _input.Read(target, (int)done, (int)step);
            _leftInRun = read == 0 ? 0 : _leftInRun - read;
            done += read;
        }

        if (done < wanted && !_ended)
            End(done % _codec.FrameBytes);
        Position += done / _codec.FrameBytes;
        return done / _codec.FrameBytes;
    }

    private void End(long spareBytes)
    {
        _ended = true;
        if (spareBytes > 0 && !_quiet)
            _dataset.Bytes.Warn($"is cut off in the middle of a sample; its last {spareBytes} bytes are ignored");
        if (_hash is null)
            return;
        _input.Skip(_dataset.TrailingBytes);
        if (!Convert.ToHexString(_hash.GetHashAndReset()).Equals(_dataset.Sha512, StringComparison.OrdinalIgnoreCase))
            _dataset.Bytes.Warn("does not match its core:sha512, so it is damaged or has been changed");
    }
}
