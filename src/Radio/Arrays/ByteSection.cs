using System.IO.Hashing;
using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>The next so many bytes of a stream, which it leaves open. To need more than it has is a fault of the file.</summary>
internal sealed class ByteSection(Stream source, long length) : ForwardStream
{
    // Deflate's densest code spends two bits on a run of 258 bytes.
    private const int MaxDeflateRatio = 1032;

    private bool _isPacked;

    /// <summary>The most that can still be read.</summary>
    public long Remaining { get; private set; } = length;

    /// <summary>If set, it is given every byte that is read.</summary>
    public Crc32? Checksum { get; set; }

    /// <summary>What a decoder makes of <paramref name="packedBytes"/>, which bounds it whatever a header may claim.</summary>
    public static ByteSection Unpacked(Stream decoder, long packedBytes) =>
        new(decoder, packedBytes * MaxDeflateRatio) { _isPacked = true };

    /// <summary>Ends the section after so many more bytes, which it must be able to hold.</summary>
    public void EndAfter(long bytes)
    {
        Require(bytes);
        Remaining = bytes;
    }

    public void Require(long bytes)
    {
        if (bytes < 0 || bytes > Remaining)
            throw CutOff();
    }

    public void Fill(Span<byte> buffer)
    {
        if (ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false) < buffer.Length)
            throw CutOff();
    }

    public byte[] Take(int count)
    {
        Require(count);
        byte[] bytes = new byte[count];
        Fill(bytes);
        return bytes;
    }

    /// <summary>Reads past the padding after the values, to where the source must end and a decoder tests its checksum.</summary>
    public void Finish()
    {
        const int MaxPaddingBytes = 64;
        if (Remaining > MaxPaddingBytes)
            throw new InvalidDataException("it is damaged: a variable is longer than its shape says");
        Take((int)Remaining);
        if (_isPacked && ReadSource(stackalloc byte[1]) > 0)
            throw new InvalidDataException("it is damaged: a variable unpacks to more than its stated length");
    }

    public override int Read(Span<byte> buffer)
    {
        int count = (int)Math.Min(buffer.Length, Remaining);
        if (count == 0)
            return 0;
        int read = ReadSource(buffer[..count]);
        Checksum?.Append(buffer[..read]);
        Remaining -= read;
        return read;
    }

    private static InvalidDataException CutOff() => new("it is cut off or damaged: there are fewer bytes than a header says");

    private int ReadSource(Span<byte> buffer)
    {
        try
        {
            return source.Read(buffer);
        }
        catch (Exception error) when (_isPacked && error is InvalidDataException or IOException)
        {
            throw new InvalidDataException("it is damaged: its compressed data cannot be unpacked", error);
        }
    }
}
