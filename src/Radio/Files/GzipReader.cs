using System.IO.Compression;

namespace Uwb.Sdr.Radio.Files;

/// <summary>
/// Unpacks gzip, of one member or several. <see cref="GZipStream"/> ends without a word on a file that is cut off or has other bytes
/// at its end, so it is offered one byte more than the file has. After a whole file it takes that byte and stops; within a member it
/// asks for more; and after other bytes it has stopped already.
/// </summary>
internal sealed class GzipReader : UnpackingStream
{
    private readonly Input _input;
    private readonly GZipStream _gzip;

    public GzipReader(FileExtent packed)
        : base(packed)
    {
        _input = new Input(packed.Open());
        _gzip = new GZipStream(_input, CompressionMode.Decompress);
    }

    /// <summary>
    /// RFC 1952: the magic number, the method, the reserved flags, the level and the system. Samples could match fewer.
    /// </summary>
    public static bool Recognises(ReadOnlySpan<byte> head) => head is [0x1F, 0x8B, 8, < 32, _, _, _, _, 0 or 2 or 4, < 20 or 255, ..];

    protected override int Unpack(Span<byte> buffer)
    {
        int read;
        try
        {
            read = _gzip.Read(buffer);
        }
        catch (InvalidDataException) when (_input.ReadsPastEnd > 0)
        {
            throw new EndOfStreamException();
        }

        if (_input.ReadsPastEnd > (read > 0 ? 0 : 1))
            throw new EndOfStreamException();
        if (read == 0 && _input.ReadsPastEnd == 0)
            Packed.Warn("has other bytes after its gzip data; they are ignored");
        return read;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _gzip.Dispose();
            _input.Dispose();
        }

        base.Dispose(disposing);
    }

    private sealed class Input(ByteReader file) : ForwardStream
    {
        public int ReadsPastEnd { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            int read = file.Read(buffer);
            if (read > 0)
                return read;
            ReadsPastEnd++;
            if (ReadsPastEnd > 1)
                return read;
            buffer[0] = 0;
            return 1;
        }

        protected override void Dispose(bool disposing)
        {
            if (disposing)
                file.Dispose();
            base.Dispose(disposing);
        }
    }
}
