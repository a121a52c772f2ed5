using System.Text.Json;

namespace Uwb.Sdr.Radio;

/// <summary>A frame marked in a recording.</summary>
internal readonly record struct FrameAnnotation(long Start, long Count, long? Sequence = null, string? Scheme = null, long? Length = null);

/// <summary>The start of a stretch of a recording, and how many samples were lost just before it.</summary>
internal readonly record struct Segment(long Start, long LostBefore);

/// <summary>What a receiver needs from a SigMF metadata file. Sample numbers count from the data file's first sample.</summary>
internal sealed record SigMfMetadata(SampleFormat Format, int Channels)
{
    /// <summary>The namespace of our own fields, and its version.</summary>
    public const string Extension = "uwb", ExtensionVersion = "1.0.0";

    /// <summary>The <c>core:label</c> of the annotations that mark frames.</summary>
    public const string FrameLabel = "uwb frame";

    public const int MaxBytes = 256 << 20;
    public const int MaxDepth = 32;
    private const int MaxChannels = 64;

    public double? SampleRateHz { get; init; }

    public double? FrequencyHz { get; init; }

    public int? Tfc { get; init; }

    public int? Oversample { get; init; }

    public IReadOnlyList<Segment> Segments { get; init; } = [];

    public IReadOnlyList<FrameAnnotation> Frames { get; init; } = [];

    /// <exception cref="InvalidDataException">The file is not metadata that can be read; the message names the field.</exception>
    public static SigMfMetadata Load(string path)
    {
        try
        {
            var options = new JsonDocumentOptions { MaxDepth = MaxDepth, AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
            using var document = JsonDocument.Parse(TextFile.ReadUtf8(path, MaxBytes), options);
            return Read(new JsonFields(document.RootElement, path, "the file"));
        }
        catch (JsonException error)
        {
            string reason = error.Message.Contains("depth", StringComparison.Ordinal) && error.Message.Contains("maximum", StringComparison.Ordinal)
                ? $"is nested more than {MaxDepth} deep, the limit"
                : "is not valid JSON";
            throw new InvalidDataException($"{path} {reason} (line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}).", error);
        }
    }

    private static SigMfMetadata Read(JsonFields root)
    {
        JsonFields global = root.Object("global");
        string datatype = global.Text("core:datatype") ?? throw global.Error("core:datatype", "is missing");
        SampleFormat format = SampleFormat.Find(datatype)
            ?? throw global.Error("core:datatype", $"is not a complex SigMF type; use one of {string.Join(", ", SampleFormat.All.Select(f => f.Name))}");
        RefuseUnsupported(root, global);
        double? sampleRate = global.Number("core:sample_rate");
        if (sampleRate <= 0)
            throw global.Error("core:sample_rate", "must be positive");
        long? oversample = global.Integer("uwb:oversample", 1, 4);
        if (oversample == 3)
            throw global.Error("uwb:oversample", "must be 1, 2 or 4");

        long offset = global.Integer("core:offset") ?? 0;
        return new SigMfMetadata(format, (int)(global.Integer("core:num_channels", 1, MaxChannels) ?? 1))
        {
            SampleRateHz = sampleRate,
            FrequencyHz = root.Objects("captures").Select(capture => capture.Number("core:frequency")).FirstOrDefault(),
            Tfc = (int?)global.Integer("uwb:tfc", 1, 10),
            Oversample = (int?)oversample,
            Segments = ReadSegments(root, offset),
            Frames = [.. root.Objects("annotations").Where(note => note.Text("core:label") == FrameLabel).Select(note => ReadFrame(note, offset)).OrderBy(frame => frame.Start)],
        };
    }

    private static void RefuseUnsupported(JsonFields root, JsonFields global)
    {
        if (global.Flag("core:metadata_only") == true)
            throw global.Error("core:metadata_only", "says that the recording comes without its samples");
        if (global.Text("core:dataset") is not null || global.Integer("core:trailing_bytes") > 0 || root.Objects("captures").Any(c => c.Integer("core:header_bytes") > 0))
            throw global.Error("core:dataset, core:header_bytes or core:trailing_bytes", "describes a non-conforming dataset, which cannot be read");
        foreach (JsonFields extension in global.Objects("core:extensions"))
        {
            if (extension.Flag("optional") == false && extension.Text("name") != Extension)
                throw global.Error("core:extensions", $"requires the extension '{extension.Text("name")}', which is not supported");
        }
    }

    // Samples were lost where core:global_index advances further than core:sample_start.
    private static List<Segment> ReadSegments(JsonFields root, long offset)
    {
        var segments = new List<Segment>();
        long? lead = null;
        foreach (JsonFields capture in root.Objects("captures"))
        {
            long start = capture.Integer("core:sample_start") ?? 0, ahead = (capture.Integer("core:global_index") ?? start) - start;
            if (segments.Count > 0 && start - offset < segments[^1].Start)
                throw capture.Error("core:sample_start", "is less than the one before; captures must be in order");
            segments.Add(new Segment(start - offset, (long)Int128.Clamp((Int128)ahead - (lead ?? ahead), 0, 1L << 48)));
            lead = ahead;
        }

        return segments;
    }

    private static FrameAnnotation ReadFrame(JsonFields note, long offset) =>
        new((note.Integer("core:sample_start") ?? throw note.Error("core:sample_start", "is missing")) - offset, note.Integer("core:sample_count") ?? 0,
            note.Integer("uwb:sequence"), note.Text("uwb:scheme"), note.Integer("uwb:length"));
}
