using SharpCompress.Compressors.Xz;

namespace Uwb.Sdr.Radio.Files;

/// <summary>
/// Unpacks xz, of one stream or several. SharpCompress decodes and checks each block. The blocks are walked here because its own
/// reader stops after the first stream, and allocates a dictionary of any size that a block asks for.
/// </summary>
internal sealed class XzReader : UnpackingStream
{
    // Four times what xz -9 uses.
    public const int MaxDictionaryBytes = 256 << 20;

    private readonly ByteReader _file;
    private readonly Input _input;
    private XZHeader? _stream;
    private XZBlock? _block;
    private byte[] _bytes = [];

    public XzReader(FileExtent packed)
        : base(packed)
    {
        _file = packed.Open();
        _input = new Input(_file);
    }

    private static ReadOnlySpan<byte> Magic => [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0];

    public static bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith(Magic);

    protected override int Unpack(Span<byte> buffer)
    {
        if (_bytes.Length < buffer.Length)
            _bytes = new byte[buffer.Length];
        int read = 0;
        while (read == 0)
        {
            _block ??= NextBlock();
            if (_block is not XZBlock block)
                break;
            read = block.Read(_bytes, 0, buffer.Length);
            if (read < buffer.Length)
                _block = null;
        }

        _bytes.AsSpan(0, read).CopyTo(buffer);
        return read;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _block?.Dispose();
            _input.Dispose();
            _file.Dispose();
        }

        base.Dispose(disposing);
    }

    private XZBlock? NextBlock()
    {
        while (true)
        {
            _stream ??= NextStream();
            if (_stream is not XZHeader stream)
                return null;
            if (_file.IsAtEnd)
                throw new EndOfStreamException();

            // A block starts with the size of its header, and the index that ends a stream with a zero.
            int headerWords = _file.Peek(1)[0];
            if (headerWords > 0)
            {
                CheckDictionary(4 * headerWords);
                return new XZBlock(_input, stream.BlockCheckType, stream.BlockCheckSize);
            }

            XZIndex.FromStream(_input, indexMarkerAlreadyVerified: false);
            XZFooter.FromStream(_input);
            _stream = null;
        }
    }

    // Zeros may pad one stream from the next.
    private XZHeader? NextStream()
    {
        while (_file.Peek(1) is [0, ..])
            _file.Skip(1);
        if (Recognises(_file.Peek(Magic.Length)))
            return XZHeader.FromStream(_input);
        if (!_file.IsAtEnd)
            Packed.Warn("has other bytes after its xz data; they are ignored");
        return null;
    }

    // The header's last filter is LZMA2: its number 0x21, a length of 1, and a byte b for a dictionary of (2 + b % 2) · 2^(b / 2 + 11).
    private void CheckDictionary(int headerBytes)
    {
        ReadOnlySpan<byte> header = _file.Peek(headerBytes);
        if (header.Length < headerBytes)
            throw new EndOfStreamException();
        int filter = header[..(headerBytes - 1)].LastIndexOf<byte>([0x21, 1]);
        int size = filter < 0 ? 0 : header[filter + 2] & 0x3F;
        if ((2L + size % 2) << (size / 2 + 11) > MaxDictionaryBytes)
            throw new NotSupportedException($"its dictionary is larger than {MaxDictionaryBytes >> 20} MB, the limit.");
    }

    // The decoder takes a short read for an error, and the end of the file for more data.
    private sealed class Input(ByteReader file) : ForwardStream
    {
        public override long Position => file.Position;

        public override int Read(Span<byte> buffer)
        {
            int read = file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
            return read > 0 || buffer.IsEmpty ? read : throw new EndOfStreamException();
        }
    }
}
