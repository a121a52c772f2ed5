using System.Globalization;
using System.Text.RegularExpressions;
using Uwb.Sdr.Radio.Files;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>What a file's name says about its samples.</summary>
internal static partial class RecordingNames
{
    private static readonly string[] SelfDescribing = [WavFile.Extension, SdriqFile.Extension, SigMfPaths.ArchiveExtension];

    /// <summary>The extension in lower case, under any <c>.gz</c> or <c>.xz</c>.</summary>
    public static string Extension(string name) => Path.GetExtension(Compression.PlainName(name)).ToLowerInvariant();

    /// <summary>Whether the name alone marks a file as a recording.</summary>
    public static bool IsLikely(string name) => SelfDescribing.Contains(Extension(name)) || FormatOf(name) is not null;

    /// <summary>The format that the extension gives, or else gqrx's name.</summary>
    public static SampleFormat? FormatOf(string name) =>
        SampleFormat.FindByAnyName(Extension(name).TrimStart('.'))
            ?? (Gqrx().Match(name).Groups["floats"].Success ? SampleFormat.Cf32 : null);

    /// <summary>Adds the time, frequency and sample rate that gqrx puts in a name.</summary>
    public static Recording Describe(Recording recording, string name)
    {
        if (Gqrx().Match(name) is not { Success: true, Groups: var fields })
            return recording;
        const DateTimeStyles Utc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        bool hasTime = DateTime.TryParseExact(
            fields["time"].Value, "yyyyMMdd_HHmmss", CultureInfo.InvariantCulture, Utc, out DateTime time);
        double rateHz = double.Parse(fields["rate"].Value, CultureInfo.InvariantCulture);
        return recording with
        {
            StartedAt = hasTime ? time : null,
            FrequencyHz = double.Parse(fields["frequency"].Value, CultureInfo.InvariantCulture),
            SampleRateHz = Recording.IsSampleRate(rateHz) ? rateHz : null,
        };
    }

    // gqrx_20240131_235959_2450000000_7680000_fc.raw
    [GeneratedRegex("gqrx_(?<time>[0-9]{8}_[0-9]{6})_(?<frequency>-?[0-9]{1,13})_(?<rate>[0-9]{1,12})(?<floats>_fc)?(?![0-9])")]
    private static partial Regex Gqrx();
}
