namespace Uwb.Sdr.Radio;

/// <summary>A frame marked in a recording.</summary>
internal readonly record struct FrameAnnotation(long Start, long Count, long? Sequence = null, string? Scheme = null, long? Length = null, bool? Ok = null);

/// <summary>The start of a stretch of a dataset, the samples lost just before it, and the bytes before it that are not samples.</summary>
internal readonly record struct Segment(long Start, long LostBefore = 0, long HeaderBytes = 0);

/// <summary>One file's worth of samples, with its channels interleaved.</summary>
internal sealed record Dataset(FileExtent Bytes, SampleFormat Format, int Channels)
{
    public const int MaxChannels = 64;

    public IReadOnlyList<Segment> Segments { get; init; } = [];

    public long TrailingBytes { get; init; }

    public string? Sha512 { get; init; }
}

/// <summary>What is known of a recording in any form. Its datasets run side by side, and sample numbers count from their first.</summary>
internal sealed record Recording(IReadOnlyList<Dataset> Datasets)
{
    public int Channels => Datasets.Sum(dataset => dataset.Channels);

    /// <summary>Every file that it is read from.</summary>
    public IReadOnlyList<string> Files { get; init; } = [.. Datasets.Select(dataset => dataset.Bytes.Path)];

    public double? SampleRateHz { get; init; }

    public double? FrequencyHz { get; init; }

    public DateTime? StartedAt { get; init; }

    public int? Tfc { get; init; }

    public int? Oversample { get; init; }

    public IReadOnlyList<FrameAnnotation> Frames { get; init; } = [];

    /// <summary>The metadata's free text, such as its description.</summary>
    public IReadOnlyList<(string Field, string Text)> Notes { get; init; } = [];

    /// <summary>Several recordings of the same instants as one, with the first one's metadata.</summary>
    /// <exception cref="InvalidDataException">They contradict each other.</exception>
    public static Recording SideBySide(IReadOnlyList<Recording> parts)
    {
        foreach (Recording part in parts.Skip(1))
        {
            string? field = parts[0].SampleRateHz is double rate && part.SampleRateHz is double other && rate != other ? "core:sample_rate"
                : !Gaps(part).SequenceEqual(Gaps(parts[0])) ? "the gaps that core:global_index shows"
                : null;
            if (field is not null)
                throw new InvalidDataException($"{part.Datasets[0].Bytes.Name} and {parts[0].Datasets[0].Bytes.Name} differ in {field}, so they cannot be antennas of one recording.");
        }

        return parts[0] with
        {
            Datasets = [.. parts.SelectMany(part => part.Datasets)],
            Files = [.. parts.SelectMany(part => part.Files)],
            SampleRateHz = parts.Max(part => part.SampleRateHz),
        };
    }

    private static IEnumerable<(long, long)> Gaps(Recording recording) =>
        recording.Datasets[0].Segments.Where(segment => segment.LostBefore > 0).Select(segment => (segment.Start, segment.LostBefore));
}
