using System.Globalization;
using static System.FormattableString;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>The capture segments of SigMF metadata: where each starts, and what they say of the whole recording.</summary>
internal sealed class SigMfCaptures
{
    private const string Start = "core:sample_start", Rate = "core:sample_rate";
    private const long MaxLostSamples = 1L << 56;

    private static readonly string[] RateKeys = [Rate, "core:sampling_rate", "sdrangel:sample_rate"];

    private readonly JsonFields _global;
    private readonly JsonFields[] _captures;

    public SigMfCaptures(JsonFields root, JsonFields global)
    {
        _global = global;
        _captures = [.. root.Objects("captures")];

        // The specification has indices count from core:offset in one place and from the file's start in another.
        long offset = global.Integer("core:offset") ?? 0;
        Offset = _captures.Length > 0 && _captures[0].Integer(Start) < offset ? 0 : offset;
    }

    /// <summary>The index that the metadata gives to the file's first sample.</summary>
    public long Offset { get; }

    public double? FrequencyHz => _captures.Length > 0 ? _captures[0].Number("core:frequency") : null;

    public DateTime? StartedAt => _captures.Length > 0 ? ReadTime(_captures[0].TextOrNull("core:datetime")) : null;

    /// <summary>The global sample rate, or else the first capture's.</summary>
    public double? ReadSampleRate()
    {
        double? rateHz = RateIn(_global, Rate);
        foreach (JsonFields capture in _captures)
        {
            foreach (string key in RateKeys)
            {
                if (RateIn(capture, key) is not double own || own == rateHz)
                    continue;
                if (rateHz is null)
                    capture.Note(key, $"is used for want of a global {Rate}");
                else
                    capture.Note(key, Invariant($"differs, but all is read at {rateHz} S/s"));
                rateHz ??= own;
            }
        }

        return rateHz;
    }

    /// <summary>Samples were lost where <c>core:global_index</c> advances further than <c>core:sample_start</c>.</summary>
    public List<Segment> ReadSegments()
    {
        var segments = new List<Segment>();
        long? lead = null;
        long room = MaxLostSamples;
        foreach ((int index, JsonFields capture) in _captures.Index())
        {
            long previous = index == 0 ? Offset : segments[^1].Start + Offset;
            long start = capture.Integer(Start) ?? AssumeStart(index, previous);
            if (start < previous)
                throw capture.Error(Start, "is less than the one before; captures must be in order");

            long ahead = (capture.Integer("core:global_index") - start) ?? lead ?? 0;
            long lost = (long)Int128.Clamp((Int128)ahead - (lead ?? ahead), 0, room);
            segments.Add(new Segment(start - Offset, lost, capture.Integer("core:header_bytes") ?? 0));
            lead = ahead;
            room -= lost;
        }

        return segments;
    }

    private static double? RateIn(JsonFields fields, string key)
    {
        double? rateHz = fields.Number(key);
        if (rateHz == 0)
        {
            fields.Note(key, "is 0, so it is taken as unknown");
            return null;
        }

        return rateHz is null || Recording.IsSampleRate(rateHz) ? rateHz : throw fields.Error(key, "must be from 1 to 1e12");
    }

    // RFC 3339 allows any number of decimals, and a leap second.
    private static DateTime? ReadTime(string? text)
    {
        const DateTimeStyles Utc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        CultureInfo culture = CultureInfo.InvariantCulture;
        if (text is not { Length: >= 20 }
            || !DateTime.TryParseExact(text[..16], "yyyy-MM-dd'T'HH:mm", culture, Utc, out DateTime minute))
            return null;
        bool hasSeconds = double.TryParse(text[17..].TrimEnd('Z'), NumberStyles.AllowDecimalPoint, culture, out double seconds);
        return hasSeconds && seconds is >= 0 and < 61 && minute.Year < 9999 ? minute.AddSeconds(seconds) : null;
    }

    // The library that SDRangel uses leaves out a field whose value is zero. It gives each capture a core:length.
    private long AssumeStart(int index, long previous)
    {
        if (index == 0)
        {
            _captures[0].Note(Start, "is missing, so the first capture is taken to start with the file");
            return previous;
        }

        long? length = _captures[index - 1].Integer("core:length", 0, long.MaxValue - previous);
        string place = length is null ? "with" : "after";
        _captures[index].Note(Start, $"is missing, so that capture is taken to start {place} the one before");
        return previous + (length ?? 0);
    }
}
