using System.Security.Cryptography;
using Serilog;

namespace Uwb.Sdr.Radio;

/// <summary>Reads one dataset from start to end: past its header bytes, up to its trailing ones, and checking its hash on the way.</summary>
internal sealed class DatasetReader : IDisposable
{
    private readonly Dataset _dataset;
    private readonly Stream _stream;
    private readonly SampleCodec _codec;
    private readonly IncrementalHash? _hash;
    private readonly bool _quiet;
    private byte[] _bytes = new byte[1 << 12];
    private long _remaining, _position;
    private int _segment;
    private bool _ended;

    public DatasetReader(Dataset dataset, bool quiet)
    {
        (_dataset, _quiet, _codec, _stream) = (dataset, quiet, new SampleCodec(dataset.Format, dataset.Channels), dataset.Bytes.Open());
        long? available = dataset.Bytes.Available(_stream);
        if (dataset.TrailingBytes > available)
        {
            _stream.Dispose();
            throw new InvalidDataException($"{dataset.Bytes.Name} has only {available} bytes, fewer than its core:trailing_bytes.");
        }

        _remaining = available - dataset.TrailingBytes ?? long.MaxValue;
        Length = available is null ? null : dataset.Segments.Aggregate(_remaining, (left, segment) => Math.Max(left - segment.HeaderBytes, 0)) / _codec.FrameBytes;
        _hash = dataset.Sha512 is null || quiet ? null : IncrementalHash.CreateHash(HashAlgorithmName.SHA512);
    }

    /// <summary>The samples on each channel, if the size is known.</summary>
    public long? Length { get; }

    public bool EndsOnASample => _remaining % _codec.FrameBytes == 0;

    /// <summary>Moves into any segment that starts here. Returns the samples lost before it, and how many there are until the next.</summary>
    public (long Lost, long Ahead) Enter()
    {
        long lost = 0;
        IReadOnlyList<Segment> segments = _dataset.Segments;
        for (; _segment < segments.Count && segments[_segment].Start <= _position; _segment++)
        {
            lost += segments[_segment].LostBefore;
            Skip(segments[_segment].HeaderBytes);
        }

        return (lost, _segment < segments.Count ? segments[_segment].Start - _position : long.MaxValue);
    }

    /// <summary>Fills the block's channels from <paramref name="first"/> on, and shortens the block if the data ends within it.</summary>
    public void Read(SampleBlock block, int first)
    {
        int wanted = block.Count * _codec.FrameBytes;
        if (_bytes.Length < wanted)
            _bytes = new byte[block.Capacity * _codec.FrameBytes];
        int read = Fill(wanted), count = read / _codec.FrameBytes;
        block.Resize(count);
        _codec.Decode(_bytes.AsSpan(0, count * _codec.FrameBytes), block, first);
        _position += count;
        if (read < wanted && !_ended)
            End(read % _codec.FrameBytes);
    }

    public void Dispose()
    {
        _stream.Dispose();
        _hash?.Dispose();
    }

    private int Fill(int count)
    {
        count = (int)Math.Min(count, _remaining);
        int read = _stream.ReadAtLeast(_bytes.AsSpan(0, count), count, throwOnEndOfStream: false);
        _hash?.AppendData(_bytes, 0, read);
        _remaining -= read;
        return read;
    }

    private void Skip(long count)
    {
        while (count > 0 && Fill((int)Math.Min(count, _bytes.Length)) is int read and > 0)
            count -= read;
    }

    private void End(int spareBytes)
    {
        _ended = true;
        if (spareBytes > 0 && !_quiet)
            Log.Warning("{Name:l} is cut off in the middle of a sample; its last {Bytes} bytes are ignored", _dataset.Bytes.Name, spareBytes);
        if (_hash is null)
            return;
        Skip(_remaining = _dataset.TrailingBytes);
        _remaining = 0;
        if (!Convert.ToHexString(_hash.GetHashAndReset()).Equals(_dataset.Sha512, StringComparison.OrdinalIgnoreCase))
            Log.Warning("{Name:l} does not match its core:sha512, so it is damaged or has been changed", _dataset.Bytes.Name);
    }
}
