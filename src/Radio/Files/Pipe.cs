namespace Uwb.Sdr.Radio.Files;

/// <summary>
/// Lets a stream that comes only once be opened several times. What has been read is kept, in memory and then in a temporary file,
/// until the last pass calls <see cref="StopKeeping"/>. So looking at a header costs a few bytes, and only a second pass costs a copy.
/// </summary>
internal sealed class Pipe(Stream source, string name) : IDisposable
{
    public const long MaxKeptBytes = 4L << 30;

    private const int MaxBytesInMemory = 4 << 20;

    private Stream _kept = new MemoryStream();
    private long _keptBytes, _arrivedBytes;
    private bool _keeps = true, _keepsAll, _ended;

    /// <summary>A stream from the first byte.</summary>
    public Stream Open() => new Pass(this, canSeek: false);

    /// <summary>A stream that can seek, once every byte has arrived.</summary>
    public Stream OpenWhole()
    {
        KeepAll();
        using var rest = new Pass(this, canSeek: true) { Position = _keptBytes };
        rest.CopyTo(Stream.Null, 1 << 16);
        return new Pass(this, canSeek: true);
    }

    /// <summary>Says that this pass is the last, unless <see cref="KeepAll"/> has said otherwise.</summary>
    public void StopKeeping() => _keeps = _keepsAll;

    /// <summary>Says that more passes will follow.</summary>
    /// <exception cref="IOException">Bytes have already gone by.</exception>
    public void KeepAll()
    {
        if (_arrivedBytes > _keptBytes)
            throw ReadOnlyOnce();
        _keepsAll = true;
        _keeps = true;
    }

    public void Dispose()
    {
        source.Dispose();
        _kept.Dispose();
    }

    // Unix lets an open file lose its name, so that nothing is left even after a kill.
    private static FileStream CreateTemporaryFile()
    {
        string path = Path.GetTempFileName();
        FileOptions options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None;
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, bufferSize: 0, options);
        if (!OperatingSystem.IsWindows())
            File.Delete(path);
        return file;
    }

    private int Read(long position, Span<byte> buffer)
    {
        if (position < _keptBytes)
        {
            _kept.Position = position;
            return _kept.Read(buffer);
        }

        if (position < _arrivedBytes)
            throw ReadOnlyOnce();
        if (_ended || buffer.IsEmpty)
            return 0;
        int read = source.Read(buffer);
        _ended = read == 0;
        _arrivedBytes += read;
        if (_keeps)
            Keep(buffer[..read]);
        return read;
    }

    private void Keep(ReadOnlySpan<byte> bytes)
    {
        if (_keptBytes + bytes.Length > MaxKeptBytes)
        {
            throw new IOException($"{name} must be read more than once, and is longer than {MaxKeptBytes >> 30} GB, "
                + "the limit for a temporary copy; save it to a file first.");
        }

        if (_kept is MemoryStream memory && _keptBytes + bytes.Length > MaxBytesInMemory)
        {
            _kept = CreateTemporaryFile();
            memory.WriteTo(_kept);
        }

        _kept.Position = _keptBytes;
        _kept.Write(bytes);
        _keptBytes += bytes.Length;
    }

    private IOException ReadOnlyOnce() => new($"{name} can be read only once, but this takes several passes; save it to a file first.");

    private sealed class Pass(Pipe pipe, bool canSeek) : ForwardStream
    {
        public override bool CanSeek => canSeek;

        public override long Length => pipe._keptBytes;

        public override long Position { get; set; }

        public override int Read(Span<byte> buffer)
        {
            int read = pipe.Read(Position, buffer);
            Position += read;
            return read;
        }

        public override long Seek(long offset, SeekOrigin origin)
        {
            long target = origin switch
            {
                SeekOrigin.Begin => offset,
                SeekOrigin.Current => Position + offset,
                _ => Length + offset,
            };
            if (target < 0)
                throw new IOException("The position is before the start of the stream.");
            Position = target;
            return target;
        }
    }
}
