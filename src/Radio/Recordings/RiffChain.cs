using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>
/// Tells RIFF chunks from samples. Four letters and a size arise in noise once in fifty tries, so a chunk counts only if its name is
/// a usual one, or if its size leads to the end of the file or on through further chunks.
/// </summary>
internal readonly record struct RiffChain(bool IsBigEndian)
{
    public const int HeaderBytes = 8;

    private const int LinksForProof = 3;
    private const int MaxLookAhead = 4 << 20;

    private static readonly SearchValues<byte> Printable = SearchValues.Create([.. Enumerable.Range(' ', 95).Select(c => (byte)c)]);

    private static readonly HashSet<string> UsualNames =
    [
        "data", "fmt ", "LIST", "auxi", "JUNK", "bext", "fact", "cue ", "id3 ", "ID3 ", "iXML", "axml", "PEAK",
        "RIFF", "RIFX", "RF64", "BW64",
    ];

    public static bool IsName(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= 4 && bytes[0] != ' ' && !bytes[..4].ContainsAnyExcept(Printable);

    /// <summary>The bytes between a chunk of odd size and the next: one, unless the writer left it out.</summary>
    public static int Padding(ReadOnlySpan<byte> after) => after.IsEmpty || (IsName(after) && !IsUsualName(after[1..])) ? 0 : 1;

    public int Word16(ReadOnlySpan<byte> bytes) =>
        IsBigEndian ? BinaryPrimitives.ReadUInt16BigEndian(bytes) : BinaryPrimitives.ReadUInt16LittleEndian(bytes);

    public long Word32(ReadOnlySpan<byte> bytes) =>
        IsBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    /// <summary>Whether the reader is at chunks or at its end, after a chunk of odd size if <paramref name="isPadded"/>.</summary>
    public bool ComesNext(ByteReader input, bool isPadded)
    {
        int at = 0;
        for (int link = 0; link < LinksForProof; link++)
        {
            ReadOnlySpan<byte> ahead = input.Peek(at + 1 + HeaderBytes);
            if (ahead.Length < at)
                return false;
            at += isPadded ? Padding(ahead[at..]) : 0;
            ReadOnlySpan<byte> header = ahead[at..];
            if (header.IsEmpty || IsUsualName(header))
                return true;
            if (header.Length < HeaderBytes || !IsName(header))
                return false;

            long size = Word32(header[4..]);
            long end = at + HeaderBytes + size;
            if (end > MaxLookAhead)
                return input.Remaining == end || input.Remaining == end + size % 2;
            at = (int)end;
            isPadded = size % 2 == 1;
        }

        return true;
    }

    /// <summary>Where the chunks start that end exactly with <paramref name="tail"/>; its length if none do.</summary>
    /// <param name="tail">The end of a file.</param>
    /// <param name="first">The first place to try. Chunks lie an even number of bytes apart.</param>
    public int FindLast(ReadOnlySpan<byte> tail, int first)
    {
        // From the back, so that each place needs only one step.
        bool[] leadsToEnd = new bool[tail.Length + 1];
        leadsToEnd[tail.Length] = true;
        int found = tail.Length;
        for (int at = tail.Length - HeaderBytes; at >= first; at--)
        {
            long size = Word32(tail[(at + 4)..]);
            long end = at + HeaderBytes + size;
            if (end > tail.Length || !IsName(tail[at..]))
                continue;
            leadsToEnd[at] = leadsToEnd[end + (size % 2 == 1 ? Padding(tail[(int)end..]) : 0)];
            if (leadsToEnd[at] && (at - first) % 2 == 0)
                found = at;
        }

        return found;
    }

    private static bool IsUsualName(ReadOnlySpan<byte> bytes) =>
        IsName(bytes) && UsualNames.Contains(Encoding.Latin1.GetString(bytes[..4]));
}
