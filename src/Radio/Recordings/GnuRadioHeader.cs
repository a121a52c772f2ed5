using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>
/// The header of one segment from GNU Radio's File Meta Sink: a dictionary of fixed keys, then one of the stream's other tags.
/// </summary>
/// <param name="Items">What the stream is made of.</param>
/// <param name="DataBytes">The size of the segment. It is filled in when the segment ends, and is 0 until then.</param>
/// <param name="RateHz"><c>rx_rate</c>, in items a second.</param>
/// <param name="Time"><c>rx_time</c>, of the segment's first item.</param>
/// <param name="FrequencyHz"><c>rx_freq</c>.</param>
internal sealed record GnuRadioHeader(
    GnuRadioItems Items, long DataBytes, double? RateHz, (long Seconds, double Fraction) Time, double? FrequencyHz)
{
    public const int MaxBytes = 1 << 20;

    /// <summary>Enough for <see cref="Recognises"/>.</summary>
    public const int SignatureBytes = 12;

    private const int FixedBytes = 149;

    public static bool Recognises(ReadOnlySpan<byte> bytes) =>
        PmtReader.FirstKey(bytes) is "strt" or "bytes" or "cplx" or "type" or "size" or "rx_time" or "rx_rate" or "version";

    /// <summary>Reads a header and moves past it; null if the file ends within it.</summary>
    /// <exception cref="FormatException">It is damaged, or past a limit.</exception>
    public static GnuRadioHeader? Read(ByteReader input, FileExtent file)
    {
        if (ReadFixedPart(input) is not (var fields, int fixedBytes))
            return null;
        long Whole(string key, long min, long max) => fields.GetValueOrDefault(key) is long value && value >= min && value <= max
            ? value
            : throw new FormatException($"its '{key}' must be a whole number from {min} to {max}");

        int totalBytes = (int)Whole("strt", fixedBytes, MaxBytes);
        ReadOnlySpan<byte> whole = input.Peek(totalBytes);
        if (whole.Length < totalBytes)
            return null;
        AddTags(fields, whole[fixedBytes..totalBytes], file);
        input.Skip(totalBytes);

        bool isComplex = fields.GetValueOrDefault("cplx") is true;
        var items = new GnuRadioItems((int)Whole("type", 0, 6), (int)Whole("size", 1, int.MaxValue), isComplex);
        double? rateHz = Real(fields.GetValueOrDefault("rx_rate"));
        long dataBytes = Whole("bytes", 0, long.MaxValue / 2);
        (long, double) time = TimeOf(fields.GetValueOrDefault("rx_time"));
        double? frequencyHz = Real(fields.GetValueOrDefault("rx_freq"));
        return new GnuRadioHeader(items, dataBytes, Recording.IsSampleRate(rateHz) ? rateHz : null, time, frequencyHz);
    }

    // A tag can put a value of another size in the fixed part, so more is looked at if the usual size is too little.
    private static (Dictionary<string, object?> Fields, int Bytes)? ReadFixedPart(ByteReader input)
    {
        for (int size = FixedBytes; ; size = Math.Min(8 * size, MaxBytes))
        {
            ReadOnlySpan<byte> bytes = input.Peek(size);
            bytes = bytes[..Math.Min(size, bytes.Length)];
            try
            {
                var reader = new PmtReader(bytes);
                return (reader.ReadDictionary(), bytes.Length - reader.Remaining);
            }
            catch (EndOfStreamException)
            {
                if (bytes.Length < size)
                    return null;
                if (size == MaxBytes)
                    throw new FormatException($"it is larger than {MaxBytes >> 20} MB, the limit");
            }
        }
    }

    private static void AddTags(Dictionary<string, object?> fields, ReadOnlySpan<byte> bytes, FileExtent file)
    {
        try
        {
            foreach ((string key, object? value) in bytes.IsEmpty ? [] : new PmtReader(bytes).ReadDictionary())
                fields.TryAdd(key, value);
        }
        catch (Exception error) when (error is FormatException or EndOfStreamException)
        {
            file.Warn("has stream tags that cannot be read; they are ignored");
        }
    }

    private static (long Seconds, double Fraction) TimeOf(object? value) =>
        value is object[] and [long seconds, var fraction, ..] ? (seconds, Real(fraction) ?? 0) : default;

    private static double? Real(object? value) => value switch
    {
        long whole => whole,
        double real when double.IsFinite(real) => real,
        _ => null,
    };
}
