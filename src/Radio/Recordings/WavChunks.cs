using System.Buffers.Binary;
using System.Text;
using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>
/// Walks the chunks of a WAV file in order. The size of a data chunk is trusted only if the file's end or another chunk follows it:
/// a recorder that is killed, writes to a pipe or passes 4 GB leaves a wrong one.
/// </summary>
internal sealed class WavChunks(FileExtent file, ByteReader input)
{
    private const int FileHeaderBytes = 12, HeaderBytes = RiffChain.HeaderBytes;
    private const int Extensible = 0xFFFE;
    private const long Wrap = 1L << 32;

    // Programs that cannot seek write a size from here up, such as 0x7FFFFFFF or 0xFFFFFFFF.
    private const long LeastPlaceholder = 0x7FFF_0000;

    // Where no size marks the end of the samples, chunks are looked for in this much of the file's end.
    private const int TailBytes = 1 << 16;

    // A longer chunk may well hold samples, so it is named when it is skipped.
    private const int MaxQuietChunkBytes = 1 << 20;

    // Zeros between chunks read as empty chunks without names. More than this many are not a WAV file's.
    private const int MaxNamelessChunks = 1000;

    private RiffChain _chain;
    private long _longDataBytes;
    private int _namelessChunks;

    /// <summary>The first <c>fmt </c> chunk, once it has been passed.</summary>
    public WavFormat? Format { get; private set; }

    public bool HasData { get; private set; }

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.Length >= FileHeaderBytes && Encoding.Latin1.GetString(head[..4]) is "RIFF" or "RIFX" or "RF64" or "BW64"
            && head[8..].StartsWith("WAVE"u8);

    /// <inheritdoc cref="RunWalker"/>
    public IEnumerable<SampleRun> Runs()
    {
        if (!Recognises(input.Peek(FileHeaderBytes)))
            throw new InvalidDataException($"{file.Name} is not a WAV file.");
        while (NextHeader() is (string name, long size))
        {
            long start = input.Position;
            if (name == "data")
            {
                HasData = true;
                foreach (SampleRun run in DataRuns(size))
                    yield return run;
            }
            else if (!ReadOtherChunk(name, size))
            {
                yield break;
            }

            if ((input.Position - start) % 2 == 1)
                input.Skip(RiffChain.Padding(input.Peek(HeaderBytes)));
        }
    }

    private (string Name, long Size)? NextHeader()
    {
        // Files that were joined end to end each have a header.
        while (Recognises(input.Peek(FileHeaderBytes)))
        {
            _chain = new RiffChain(IsBigEndian: input.Peek(4).StartsWith("RIFX"u8));
            input.Skip(FileHeaderBytes);
        }

        ReadOnlySpan<byte> header = input.Peek(HeaderBytes);
        if (header.Length >= HeaderBytes && AdmitChunk(header))
        {
            (string, long) chunk = (Encoding.Latin1.GetString(header[..4]), _chain.Word32(header[4..]));
            input.Skip(HeaderBytes);
            return chunk;
        }

        if (!header.IsEmpty && HasData)
            file.Warn($"has {input.Skip(long.MaxValue)} bytes after its last chunk; they are ignored");
        return null;
    }

    // A chunk without a name is passed only while the format or the samples are still to come, and is counted.
    private bool AdmitChunk(ReadOnlySpan<byte> header)
    {
        if (RiffChain.IsName(header))
            return true;
        if (HasData && Format is not null)
            return false;
        _namelessChunks++;
        return _namelessChunks <= MaxNamelessChunks;
    }

    // Returns whether the walk can go on.
    private bool ReadOtherChunk(string name, long size)
    {
        ReadOnlySpan<byte> body = input.Peek((int)Math.Min(size, 40));
        body = body[..(int)Math.Min(size, body.Length)];
        if (name == "ds64" && body.Length >= 16)
            _longDataBytes = BinaryPrimitives.ReadInt64LittleEndian(body[8..]);
        if (name == "fmt " && body.Length >= 16)
        {
            WavFormat format = ReadFormat(body);
            Format ??= format;
            if (format != Format)
            {
                long start = input.Position - HeaderBytes;
                file.Warn($"changes its format at byte {start}; the {input.Skip(long.MaxValue)} bytes after that are ignored");
                return false;
            }
        }

        long skipped = input.Skip(size);
        if (HasData && skipped < size)
            file.Warn($"is cut off within its '{name}' chunk, whose {skipped} bytes are ignored");
        else if (skipped == size && size > MaxQuietChunkBytes)
            file.Warn($"has a '{name}' chunk of {size} bytes, which is not read as samples");
        return true;
    }

    // WAVE_FORMAT_EXTENSIBLE has the real encoding at the start of a GUID.
    private WavFormat ReadFormat(ReadOnlySpan<byte> body) => new(
        Encoding: _chain.Word16(body) == Extensible && body.Length >= 26 ? _chain.Word16(body[24..]) : _chain.Word16(body),
        Channels: _chain.Word16(body[2..]),
        SampleRateHz: _chain.Word32(body[4..]),
        BlockBytes: _chain.Word16(body[12..]),
        Bits: _chain.Word16(body[14..]),
        _chain.IsBigEndian);

    private IEnumerable<SampleRun> DataRuns(long size)
    {
        // RF64 has the size of its first data chunk in the ds64 chunk.
        bool isLong = _longDataBytes is > 0 and < long.MaxValue / 2 && (size is 0 or uint.MaxValue || size == _longDataBytes % Wrap);
        long declared = isLong ? _longDataBytes : size;
        bool isPlaceholder = !isLong && size is 0 or >= LeastPlaceholder;
        _longDataBytes = 0;

        long start = input.Position;
        bool isPlausible = input.Remaining is long remaining ? declared <= remaining : !isPlaceholder;
        if (isPlausible)
            yield return new SampleRun(declared);

        // The size may have wrapped any number of times, or be unrelated to the samples.
        long end = start + declared;
        while (input.Position < end || !_chain.ComesNext(input, isPadded: (end - start) % 2 == 1))
        {
            if (input.Position == end)
                end += Wrap;
            long ahead = input.Remaining ?? input.Peek(TailBytes + 1).Length;
            if (ahead <= TailBytes)
            {
                yield return new SampleRun(_chain.FindLast(input.Peek(TailBytes), (int)((input.Position - start) % 2)));
                break;
            }

            long before = input.Position;
            yield return new SampleRun(Math.Min(ahead - TailBytes, end - input.Position));
            if (input.Position == before)
                break;
        }

        ReportSize(declared, input.Position - start, isPlaceholder);
    }

    private void ReportSize(long declared, long found, bool isPlaceholder)
    {
        if (found == declared)
            return;
        string problem = (found - declared) switch
        {
            > 0 when (found - declared) % Wrap == 0 => "has a data size that wrapped at 4 GB",
            _ when isPlaceholder && !file.IsInPlace => "does not give the size of its data",
            < 0 when declared != uint.MaxValue => $"is cut off: its data chunk should have {declared} bytes",
            _ => $"has a wrong data size of {declared} bytes",
        };
        file.Warn($"{problem}; the {found} bytes of samples that it holds are read");
    }
}
