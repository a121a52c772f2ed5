using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>
/// Reads what GNU Radio's File Meta Sink writes: segments of samples, each with a header before it or in a file <c>NAME.hdr</c>.
/// </summary>
internal static class GnuRadioFile
{
    public const string HeaderExtension = ".hdr";

    private const int SearchBytes = 1 << 16;

    /// <summary>The recording that a file belongs to, given its first bytes; null if it is not of this kind.</summary>
    public static Recording? Find(FileExtent file, ReadOnlySpan<byte> head, FileExtent.Sibling beside)
    {
        bool startsWithHeader = GnuRadioHeader.Recognises(head);
        if (startsWithHeader && file.FileName.EndsWith(HeaderExtension, StringComparison.OrdinalIgnoreCase))
        {
            string name = file.FileName[..^HeaderExtension.Length];
            FileExtent data = beside(name)
                ?? throw new FileNotFoundException($"{name} is missing; it holds the samples that {file.Name} describes.");
            return Read(data, file);
        }

        if (startsWithHeader)
            return Read(file, null);
        if (beside(file.FileName + HeaderExtension) is not FileExtent headers)
            return null;
        if (GnuRadioHeader.Recognises(headers.Head(GnuRadioHeader.SignatureBytes)))
            return Read(file, headers);
        headers.Warn("is not a GNU Radio header, and is ignored");
        return null;
    }

    private static Recording Read(FileExtent data, FileExtent? detached)
    {
        GnuRadioHeader first;
        using (ByteReader input = (detached ?? data).Open())
            first = ReadFirstHeader(input, detached ?? data);
        Dataset dataset = first.Items.Describe(data).LaidOut(input => Runs(data, input, detached));
        return new Recording([dataset])
        {
            Files = [data.Path, (detached ?? data).Path],
            SampleRateHz = first.RateHz,
            FrequencyHz = first.FrequencyHz,
            StartedAt = Recording.FromUnixTime(first.Time.Seconds + first.Time.Fraction),
        };
    }

    private static IEnumerable<SampleRun> Runs(FileExtent data, ByteReader input, FileExtent? detached)
    {
        using ByteReader? detachedInput = detached?.Open();
        ByteReader headers = detachedInput ?? input;
        GnuRadioHeader? header = ReadFirstHeader(headers, detached ?? data);
        GnuRadioItems items = header.Items;
        var clock = new GnuRadioClock(data, header);
        long lostItems = 0;
        while (true)
        {
            long start = input.Position;
            yield return new SampleRun(header.DataBytes, (Int128)lostItems * items.Bytes);
            if (input.Position - start < header.DataBytes)
            {
                data.Warn($"is cut off: its last segment has {input.Position - start} of {header.DataBytes} bytes");
                yield break;
            }

            // A flowgraph that is killed leaves the size of its last segment at zero.
            while (detached is null && BytesBeforeHeader(input) is int ahead and > 0)
                yield return new SampleRun(ahead);
            long bytes = input.Position - start;
            GnuRadioHeader? next = ReadNextHeader(headers, detached ?? data);
            if (next is null && detached is not null)
            {
                yield return new SampleRun(long.MaxValue);
                bytes = input.Position - start;
            }

            // Older versions do not notice that a pipe cannot seek, so the finished header lands after its samples.
            if (detached is null && header.DataBytes == 0 && next == header with { DataBytes = bytes } && IsAtHeaderOrEnd(input))
                next = ReadNextHeader(headers, data);
            else if (bytes > header.DataBytes)
                data.Warn($"has a segment of {bytes} bytes whose header counts {header.DataBytes}; all are read");

            header = next;
            if (header is null || header.Items != items)
                break;
            lostItems = clock.LostBefore(header, bytes);
        }

        if (header is not null)
            data.Warn($"changes its type of item; the {input.Skip(long.MaxValue)} bytes after that are ignored");
        else if (!input.IsAtEnd)
            data.Warn($"ends with {input.Skip(long.MaxValue)} bytes that are not read as samples");
    }

    private static bool IsAtHeaderOrEnd(ByteReader input) =>
        input.IsAtEnd || GnuRadioHeader.Recognises(input.Peek(GnuRadioHeader.SignatureBytes));

    // As far as can be seen: zero at a header or at the end.
    private static int BytesBeforeHeader(ByteReader input)
    {
        if (IsAtHeaderOrEnd(input))
            return 0;
        ReadOnlySpan<byte> ahead = input.Peek(SearchBytes);
        int searched = ahead.Length < SearchBytes ? ahead.Length : ahead.Length - GnuRadioHeader.SignatureBytes;
        for (int at = 0; at < searched; at++)
        {
            // After its first byte, a header has the tags of a pair and of a symbol.
            int step = ahead[(at + 1)..].IndexOf<byte>([7, 2, 0]);
            at += step;
            if (step < 0 || at >= searched)
                break;
            if (GnuRadioHeader.Recognises(ahead[at..]))
                return at;
        }

        return searched;
    }

    // On a pipe, the header is written again for each tag on the first sample.
    private static GnuRadioHeader ReadFirstHeader(ByteReader input, FileExtent file)
    {
        try
        {
            GnuRadioHeader header = GnuRadioHeader.Read(input, file) ?? throw new FormatException("it is cut off");
            while (header.DataBytes == 0 && IsAtHeaderOrEnd(input) && GnuRadioHeader.Read(input, file) is GnuRadioHeader next)
                header = next;
            return header;
        }
        catch (FormatException error)
        {
            throw new InvalidDataException($"{file.Name} has a GNU Radio header that cannot be read: {error.Message}.", error);
        }
    }

    // Null if there is none, with a warning if that is not because the file has ended.
    private static GnuRadioHeader? ReadNextHeader(ByteReader input, FileExtent file)
    {
        long start = input.Position;
        try
        {
            return input.IsAtEnd ? null : GnuRadioHeader.Read(input, file) ?? throw new FormatException("it is cut off");
        }
        catch (FormatException error)
        {
            file.Warn($"has a header at byte {start} that cannot be read: {error.Message}");
            return null;
        }
    }
}
