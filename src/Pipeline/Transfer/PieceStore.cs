using System.IO.Hashing;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Pipeline.Transfer;

/// <summary>
/// Keeps the payloads of every transfer in a stream until one is chosen. The first to claim a place in the output file is written there,
/// so a single transfer is written once and nowhere else. Others go to a temporary spool.
/// Equal payloads at one offset are kept once: two extents hold the same bytes exactly if they have the same shift.
/// </summary>
/// <param name="open">Opens the output file, empty, for reading, writing and seeking.</param>
/// <param name="maxSpoolBytes">How much may go to the spool.</param>
internal sealed class PieceStore(Func<Stream> open, long maxSpoolBytes) : IDisposable
{
    // Addresses from here on lie in the spool.
    private const long SpoolAddress = 1L << 62;

    // A piece counts as at least this much of the spool, which bounds the memory of its index too.
    private const int MinPieceBytes = 1024;

    // On a file system without sparse files, a write this far past the end stalls for long enough to lose samples.
    private const long FarBytes = 16 << 20;

    private const int CopyBytes = 1 << 16;

    private readonly ExtentMap _inPlace = new();
    private readonly Dictionary<(long Offset, UInt128 Hash), long> _spooled = [];
    private readonly byte[] _buffer = new byte[CopyBytes];
    private Stream? _file, _spool;
    private long _spoolBytes;

    public Stream File => _file ??= open();

    /// <summary>Keeps a payload, and says where. Null if the spool is full.</summary>
    /// <param name="offset">Its place in its own file.</param>
    /// <param name="payload">At most <see cref="FrameHeader.MaxLength"/> bytes.</param>
    /// <param name="isLone">Whether it may be a stray, for which the file is not to grow by much.</param>
    public Extent? Put(long offset, ReadOnlySpan<byte> payload, bool isLone)
    {
        var extent = new Extent(offset, offset + payload.Length);
        if (payload.IsEmpty)
            return extent;
        if (_spooled.Count > 0 && _spooled.TryGetValue((offset, XxHash128.HashToUInt128(payload)), out long address))
            return extent with { Shift = address - offset };
        if (_inPlace.Overlapping(extent.Start, extent.End).Any())
            return IsInPlace(extent, payload) ? extent : Spool(extent, payload);
        if (isLone && offset > _inPlace.End + FarBytes)
            return Spool(extent, payload);

        Write(File, offset, payload);
        _inPlace.Add(extent);
        return extent;
    }

    /// <summary>The SHA-256 of the bytes of a map, in lower-case hexadecimal.</summary>
    public string Hash(ExtentMap map)
    {
        var hash = new Sha256();
        foreach (Extent part in map.Extents.SelectMany(Parts))
            hash.Append(Read(part));
        return Convert.ToHexStringLower(hash.Finish());
    }

    /// <summary>Leaves the output file with the bytes of one map and zeros in its holes. No other map can be read afterwards.</summary>
    public void KeepOnly(ExtentMap map)
    {
        if (File.Length > map.End)
            File.SetLength(map.End);
        foreach (Extent part in map.Extents.Where(extent => extent.Shift != 0).SelectMany(Parts))
            Write(File, part.Start, Read(part));

        Array.Clear(_buffer);
        IEnumerable<ByteRange> foreign = _inPlace.Extents.SelectMany(extent => map.Gaps(extent.Start, Math.Min(extent.End, map.End)));
        foreach (Extent part in foreign.SelectMany(range => Parts(new Extent(range.Start, range.End))))
            Write(File, part.Start, _buffer.AsSpan(0, (int)(part.End - part.Start)));
        File.Flush();
    }

    public void Dispose()
    {
        _spool?.Dispose();
        _file?.Dispose();
    }

    /// <summary>A new file in the system's temporary folder, which goes when it is closed.</summary>
    public static FileStream CreateTemporary() =>
        new(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, CopyBytes, FileOptions.DeleteOnClose);

    private static IEnumerable<Extent> Parts(Extent extent)
    {
        for (long start = extent.Start; start < extent.End; start += CopyBytes)
            yield return extent with { Start = start, End = Math.Min(start + CopyBytes, extent.End) };
    }

    private static void Write(Stream stream, long position, ReadOnlySpan<byte> bytes)
    {
        if (stream.Position != position)
            stream.Position = position;
        stream.Write(bytes);
    }

    private bool IsInPlace(Extent extent, ReadOnlySpan<byte> payload) =>
        _inPlace.Covers(extent.Start, extent.End) && payload.SequenceEqual(Read(extent));

    private Extent? Spool(Extent extent, ReadOnlySpan<byte> payload)
    {
        if ((long)_spooled.Count * MinPieceBytes > maxSpoolBytes || _spoolBytes > maxSpoolBytes)
            return null;

        long address = SpoolAddress + _spoolBytes;
        _spool ??= CreateTemporary();
        Write(_spool, _spoolBytes, payload);
        _spoolBytes += payload.Length;
        _spooled.Add((extent.Start, XxHash128.HashToUInt128(payload)), address);
        return extent with { Shift = address - extent.Start };
    }

    private Span<byte> Read(Extent part)
    {
        Span<byte> bytes = _buffer.AsSpan(0, (int)(part.End - part.Start));
        Stream stream = part.Shift == 0 ? File : _spool!;
        stream.Position = (part.Start + part.Shift) % SpoolAddress;
        stream.ReadExactly(bytes);
        return bytes;
    }
}
