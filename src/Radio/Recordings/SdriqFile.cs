using System.Buffers.Binary;
using System.IO.Hashing;
using Uwb.Sdr.Radio.Files;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>
/// Reads SDRangel's .sdriq. Its header is little-endian: the sample rate (4 bytes), the centre frequency (8), the start time (8),
/// the bits of I or Q (4), a filler (4) and a CRC-32 of all those. Samples of 24 bits are stored in 32.
/// </summary>
internal static class SdriqFile
{
    public const string Extension = ".sdriq";

    private const int HeaderBytes = 32;
    private const int FrequencyAt = 4, TimeAt = 12, BitsAt = 20, CrcAt = 28;

    // The time is in seconds before version 6.16.2, and in milliseconds since. This is the year 5138 or 1973.
    private const ulong LeastMilliseconds = 100_000_000_000;

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.Length >= HeaderBytes && FormatIn(head) is not null && CrcMatches(head);

    /// <param name="file">The file.</param>
    /// <param name="head">Its first bytes.</param>
    /// <param name="given">The format to use if the header is damaged.</param>
    public static Recording Read(FileExtent file, ReadOnlySpan<byte> head, SampleFormat? given)
    {
        if (head.Length < HeaderBytes)
            throw new InvalidDataException($"{file.Name} is shorter than the {HeaderBytes} bytes of an .sdriq header.");
        SampleFormat format = FormatIn(head) ?? given ?? throw new InvalidDataException(
            $"{file.Name} has a damaged .sdriq header, or one from before SDRangel 4.2.1; "
            + "give ReplayOptions.Datatype ci16_le or ci32_le, and ReplayOptions.SampleRateHz.");
        var recording = new Recording([new Dataset(file.Slice(HeaderBytes), format, 1)]);
        if (!CrcMatches(head))
        {
            file.Warn("has a header that fails its CRC, so its sample rate, frequency and time are not used; "
                + "give ReplayOptions.SampleRateHz");
            return recording;
        }

        uint rateHz = BinaryPrimitives.ReadUInt32LittleEndian(head);
        ulong time = BinaryPrimitives.ReadUInt64LittleEndian(head[TimeAt..]);
        return recording with
        {
            SampleRateHz = rateHz > 0 ? rateHz : null,
            FrequencyHz = BinaryPrimitives.ReadUInt64LittleEndian(head[FrequencyAt..]),
            StartedAt = Recording.FromUnixTime(time >= LeastMilliseconds ? time / 1000.0 : time),
        };
    }

    private static bool CrcMatches(ReadOnlySpan<byte> head) =>
        Crc32.HashToUInt32(head[..CrcAt]) == BinaryPrimitives.ReadUInt32LittleEndian(head[CrcAt..]);

    private static SampleFormat? FormatIn(ReadOnlySpan<byte> head) => BinaryPrimitives.ReadUInt32LittleEndian(head[BitsAt..]) switch
    {
        16 => SampleFormat.Ci16,
        24 => SampleFormat.Ci24In32,
        _ => null,
    };
}
