using Uwb.Sdr.Radio.Files;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>A frame marked in a recording.</summary>
internal readonly record struct FrameAnnotation(
    long Start, long Count, long? Sequence = null, string? Scheme = null, long? Length = null, bool? Ok = null);

/// <summary>
/// The start of a stretch of a dataset, the samples lost just before it, and the bytes before it that are not samples.
/// </summary>
internal readonly record struct Segment(long Start, long LostBefore = 0, long HeaderBytes = 0);

/// <summary>One file's worth of samples, with its channels interleaved.</summary>
internal sealed record Dataset(FileExtent Bytes, SampleFormat Format, int Channels)
{
    public const int MaxChannels = 64;

    public IReadOnlyList<Segment> Segments { get; init; } = [];

    /// <summary>Finds the samples, where the file's own headers say where they are. It replaces <see cref="Segments"/>.</summary>
    public RunWalker? Runs { get; init; }

    /// <summary>The bytes in all the <see cref="Runs"/>, if they have been counted.</summary>
    public long? RunBytes { get; init; }

    public long TrailingBytes { get; init; }

    public string? Sha512 { get; init; }
}

/// <summary>
/// What is known of a recording in any form. Its datasets run side by side, and sample numbers count from their first.
/// </summary>
internal sealed record Recording(IReadOnlyList<Dataset> Datasets)
{
    public int Channels => Datasets.Sum(dataset => dataset.Channels);

    /// <summary>Every file that it is read from.</summary>
    public IReadOnlyList<string> Files { get; init; } = [.. Datasets.Select(dataset => dataset.Bytes.Path)];

    /// <summary>The pipes among those, for the recording's first reader to close.</summary>
    public InputFiles? OpenFiles { get; init; }

    public double? SampleRateHz { get; init; }

    public double? FrequencyHz { get; init; }

    public DateTime? StartedAt { get; init; }

    public int? Tfc { get; init; }

    public string? CodeText { get; init; }

    public int? Oversample { get; init; }

    public IReadOnlyList<FrameAnnotation> Frames { get; init; } = [];

    /// <summary>The metadata's free text, such as its description.</summary>
    public IReadOnlyList<(string Field, string Text)> Notes { get; init; } = [];

    public static bool IsSampleRate(double? hertz) => hertz is >= 1 and <= 1e12;

    /// <summary>Null outside the years 2001 to 2286, as from a radio whose clock counts from when it was switched on.</summary>
    public static DateTime? FromUnixTime(double seconds) =>
        seconds is >= 1e9 and < 1e10
            ? DateTime.UnixEpoch.AddTicks(TimeSpan.TicksPerMicrosecond * (long)Math.Round(seconds * 1e6))
            : null;

    /// <summary>Several recordings of the same instants as one, with the first one's metadata.</summary>
    /// <exception cref="InvalidDataException">They contradict each other.</exception>
    public static Recording SideBySide(IReadOnlyList<Recording> parts)
    {
        foreach (Recording part in parts.Skip(1))
        {
            if (Difference(parts[0], part) is string field)
            {
                throw new InvalidDataException(
                    $"{part.Datasets[0].Bytes.Name} and {parts[0].Datasets[0].Bytes.Name} differ in {field}, "
                    + "so they cannot be antennas of one recording.");
            }
        }

        return parts[0] with
        {
            Datasets = [.. parts.SelectMany(part => part.Datasets)],
            Files = [.. parts.SelectMany(part => part.Files)],
            SampleRateHz = parts.Max(part => part.SampleRateHz),
        };
    }

    private static string? Difference(Recording first, Recording other)
    {
        if (first.SampleRateHz is double rate && other.SampleRateHz is double otherRate && rate != otherRate)
            return "core:sample_rate";
        return Gaps(first).SequenceEqual(Gaps(other)) ? null : "the gaps that core:global_index shows";
    }

    private static IEnumerable<(long, long)> Gaps(Recording recording) =>
        recording.Datasets[0].Segments.Where(segment => segment.LostBefore > 0).Select(segment => (segment.Start, segment.LostBefore));
}
