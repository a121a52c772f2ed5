using System.Security.Cryptography;

namespace Uwb.Sdr.Radio.Files;

/// <summary>
/// Reads part of a stream in order, with a look ahead. A parser that uses only this reads a file, a pipe and a compressed member alike.
/// </summary>
internal sealed class ByteReader : ForwardStream
{
    private const int FirstBufferBytes = 1 << 14;

    private readonly Stream _stream;
    private readonly long? _length;
    private byte[] _buffer = new byte[FirstBufferBytes];
    private int _start, _end;
    private long _fetched;
    private bool _ended;

    /// <summary>Takes the stream over.</summary>
    /// <param name="stream">A stream at its start.</param>
    /// <param name="offset">The bytes to pass over first.</param>
    /// <param name="length">The most to read after them.</param>
    public ByteReader(Stream stream, long offset, long? length)
    {
        _stream = stream;
        _length = stream.CanSeek ? stream.Length : null;
        Skip(offset);

        _fetched = _end - _start;
        _length = stream.CanSeek ? Math.Clamp(stream.Length - offset, 0, length ?? long.MaxValue) : length;
        if (_fetched > _length)
        {
            _fetched = _length.Value;
            _end = _start + (int)_fetched;
        }
    }

    /// <summary>The bytes read or skipped so far.</summary>
    public override long Position => _fetched - (_end - _start);

    /// <summary>The bytes still to come, if that is known.</summary>
    public long? Remaining => _length - Position;

    /// <summary>Whether <see cref="Skip"/> costs nothing.</summary>
    public bool SkipsFreely => _stream.CanSeek && Hash is null;

    public bool IsAtEnd => Peek(1).IsEmpty;

    /// <summary>Takes in every byte from here on, whether it is read or skipped.</summary>
    public IncrementalHash? Hash { get; set; }

    /// <summary>
    /// The coming bytes: at least <paramref name="count"/> unless the stream ends first. They last until the next call.
    /// </summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        count = (int)Math.Min(count, Remaining ?? count);
        if (_end - _start < count)
            Fill(count);
        return _buffer.AsSpan(_start.._end);
    }

    public override int Read(Span<byte> buffer)
    {
        if (_start == _end && buffer.Length >= FirstBufferBytes)
        {
            int fetched = Fetch(buffer);
            Hash?.AppendData(buffer[..fetched]);
            return fetched;
        }

        ReadOnlySpan<byte> ahead = Peek(Math.Min(buffer.Length, 1));
        int count = Math.Min(buffer.Length, ahead.Length);
        ahead[..count].CopyTo(buffer);
        Consume(count);
        return count;
    }

    /// <summary>Returns the bytes passed, which are fewer only if the stream ends.</summary>
    public long Skip(long count)
    {
        long left = count - Consume((int)Math.Min(count, _end - _start));
        if (left > 0 && SkipsFreely)
        {
            long step = Math.Min(left, Remaining!.Value);
            _stream.Position += step;
            _fetched += step;
            return count - left + step;
        }

        while (left > 0 && !IsAtEnd)
            left -= Consume((int)Math.Min(left, _end - _start));
        return count - left;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _stream.Dispose();
        base.Dispose(disposing);
    }

    private int Consume(int count)
    {
        Hash?.AppendData(_buffer, _start, count);
        _start += count;
        return count;
    }

    private void Fill(int count)
    {
        if (_start == _end || _start + count > _buffer.Length)
        {
            byte[] target = 2 * count > _buffer.Length ? new byte[4 * count] : _buffer;
            _buffer.AsSpan(_start.._end).CopyTo(target);
            _buffer = target;
            _end -= _start;
            _start = 0;
        }

        while (_end - _start < count && !_ended)
            _end += Fetch(_buffer.AsSpan(_end));
    }

    private int Fetch(Span<byte> buffer)
    {
        int wanted = (int)Math.Min(buffer.Length, (_length - _fetched) ?? long.MaxValue);
        int read = _ended || wanted == 0 ? 0 : _stream.Read(buffer[..wanted]);
        _ended = read == 0;
        _fetched += read;
        return read;
    }
}
