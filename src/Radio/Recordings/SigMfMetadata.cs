using System.Globalization;
using System.Text.Json;
using Serilog;

namespace Uwb.Sdr.Radio;

/// <summary>Reads SigMF metadata and collection files. A file that one names is looked for only beside it.</summary>
internal static class SigMfMetadata
{
    /// <summary>The namespace of our own fields, and its version.</summary>
    public const string Extension = "uwb", ExtensionVersion = "1.0.0";

    /// <summary>The <c>core:label</c> of the annotations that mark frames.</summary>
    public const string FrameLabel = "uwb frame";

    public const int MaxBytes = 128 << 20;

    private static readonly string[] NoteFields = ["core:description", "core:author", "core:hw", "core:recorder", "core:license", "core:data_doi", "core:meta_doi", "uwb:profile"];

    /// <summary>Finds a file by its bare name, beside the one being read.</summary>
    public delegate FileExtent? Sibling(string name);

    /// <exception cref="InvalidDataException">The metadata cannot be read; the message names the field.</exception>
    public static Recording Read(FileExtent meta, Sibling sibling)
    {
        ReadOnlyMemory<byte> bytes = meta.ReadAll(MaxBytes);
        try
        {
            return JsonFields.Parse(bytes, meta.Name, root => Read(root, meta, sibling));
        }
        catch (InvalidDataException error) when (error.InnerException is JsonException && SigMfMetadataWriter.Mend(bytes.Span) is { } mended)
        {
            Log.Warning("{Name:l} was cut off while it was being written; its last annotations are lost", meta.Name);
            return JsonFields.Parse(mended, meta.Name, root => Read(root, meta, sibling));
        }
    }

    /// <summary>The recordings of a collection, as the antennas of one.</summary>
    public static Recording ReadCollection(FileExtent collection, Sibling sibling) => JsonFields.Parse(collection.ReadAll(1 << 20), collection.Name, root =>
    {
        JsonFields fields = root.Object("collection");
        JsonElement[] streams = [.. fields.Items("core:streams")];
        if (streams.Length is 0 or > Dataset.MaxChannels)
            throw fields.Error("core:streams", $"must list 1 to {Dataset.MaxChannels} recordings");
        var all = Recording.SideBySide([.. streams.Select(stream =>
        {
            // Older files have a pair in place of an object.
            (string? name, string? hash) = stream.ValueKind == JsonValueKind.Array
                ? (JsonFields.TextAt(stream, 0), JsonFields.TextAt(stream, 1))
                : new JsonFields(stream, collection.Name, "an entry of core:streams") is var entry ? (entry.Text("name"), entry.Text("hash")) : default;
            FileExtent meta = Beside(sibling, SigMfPaths.From(name ?? throw fields.Error("core:streams", "has an entry with no name")).Meta, fields, "core:streams");
            if (hash?.Length > 0 && !hash.Equals(Convert.ToHexString(System.Security.Cryptography.SHA512.HashData(meta.ReadAll(MaxBytes).Span)), StringComparison.OrdinalIgnoreCase))
                Log.Warning("{Name:l} has changed since its hash in core:streams was taken", meta.Name);
            return Read(meta, sibling);
        })]);
        return all with { Files = [collection.Path, .. all.Files] };
    });

    private static Recording Read(JsonFields root, FileExtent meta, Sibling sibling)
    {
        JsonFields global = root.Object("global");
        string datatype = global.Text("core:datatype") ?? throw global.Missing("core:datatype");
        SampleFormat format = SampleFormat.Find(datatype)
            ?? throw global.Error("core:datatype", $"is not a complex SigMF type; use one of {string.Join(", ", SampleFormat.All.Select(f => f.Name))}");
        CheckReadable(global, meta.Name);
        double? sampleRate = global.Number("core:sample_rate");
        if (sampleRate is < 1 or > 1e12)
            throw global.Error("core:sample_rate", "must be from 1 to 1e12");
        (long? tfc, long? oversample) = (global.Integer("uwb:tfc", 1, 10), global.Integer("uwb:oversample", 1, 4));
        if (oversample == 3)
            throw global.Error("uwb:oversample", "must be 1, 2 or 4");

        // The specification has indices count from core:offset in one place and from the file's start in another.
        JsonFields[] captures = [.. root.Objects("captures")];
        long offset = global.Integer("core:offset") ?? 0;
        offset = captures.Length > 0 && (captures[0].Integer("core:sample_start") ?? 0) < offset ? 0 : offset;
        var dataset = new Dataset(FindData(global, meta, sibling), format, (int)(global.Integer("core:num_channels", 1, Dataset.MaxChannels) ?? 1))
        {
            Segments = ReadSegments(captures, offset),
            TrailingBytes = global.Integer("core:trailing_bytes") ?? 0,
            Sha512 = global.Text("core:sha512"),
        };
        return new Recording([dataset])
        {
            Files = [meta.Path, dataset.Bytes.Path],
            SampleRateHz = sampleRate,
            FrequencyHz = captures.Select(capture => capture.Number("core:frequency")).FirstOrDefault(),
            StartedAt = captures.Select(capture => ReadTime(capture.Text("core:datetime"))).FirstOrDefault(),
            Tfc = (int?)tfc,
            Oversample = (int?)oversample,
            Notes = [.. NoteFields.Where(field => global.Text(field) is not null).Select(field => (field, global.Text(field)!))],
            Frames = [.. root.Objects("annotations").Where(note => note.Text("core:label") == FrameLabel).Select(note => ReadFrame(note, offset)).OrderBy(frame => frame.Start)],
        };
    }

    private static void CheckReadable(JsonFields global, string name)
    {
        if (global.Text("core:version") is null)
            Log.Warning("{Name:l} lacks core:version, which SigMF requires; it is read as version 1", name);
        if (global.Flag("core:metadata_only") == true)
            throw global.Error("core:metadata_only", "says that the recording comes without its samples");
        foreach (JsonFields extension in global.Objects("core:extensions"))
        {
            if (extension.Flag("optional") == false && extension.Text("name") != Extension)
                throw global.Error("core:extensions", $"requires the extension '{extension.Text("name")}', which is not supported");
        }
    }

    private static FileExtent FindData(JsonFields global, FileExtent meta, Sibling sibling)
    {
        if (global.Text("core:dataset") is string dataset)
            return Beside(sibling, dataset, global, "core:dataset");
        string name = SigMfPaths.From(Path.GetFileName(meta.Name)).Data;
        return sibling(name) ?? throw new FileNotFoundException($"{name} is missing; it holds the samples that {meta.Name} describes.");
    }

    private static FileExtent Beside(Sibling sibling, string name, JsonFields fields, string key) =>
        name.Length is 0 or > 255 || name.AsSpan().ContainsAny("/\\:\0") ? throw fields.Error(key, "must name a file in the same folder, not a path")
        : sibling(name) ?? throw fields.Error(key, $"names {name}, which is missing");

    // Samples were lost where core:global_index advances further than core:sample_start.
    private static List<Segment> ReadSegments(JsonFields[] captures, long offset)
    {
        var segments = new List<Segment>();
        long? lead = null;
        long room = 1L << 56;
        foreach (JsonFields capture in captures)
        {
            long start = capture.Integer("core:sample_start") ?? throw capture.Missing("core:sample_start");
            long ahead = capture.Integer("core:global_index") - start ?? lead ?? 0, lost = (long)Int128.Clamp((Int128)ahead - (lead ?? ahead), 0, room);
            if (segments.Count > 0 && start - offset < segments[^1].Start)
                throw capture.Error("core:sample_start", "is less than the one before; captures must be in order");
            segments.Add(new Segment(start - offset, lost, capture.Integer("core:header_bytes") ?? 0));
            (lead, room) = (ahead, room - lost);
        }

        return segments;
    }

    // RFC 3339 allows any number of decimals, and a leap second.
    private static DateTime? ReadTime(string? text) =>
        text is { Length: >= 20 } && DateTime.TryParseExact(text[..16], "yyyy-MM-dd'T'HH:mm", CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal, out DateTime minute)
        && double.TryParse(text[17..].TrimEnd('Z'), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double seconds) && seconds < 61 && minute.Year < 9999
            ? minute.AddSeconds(seconds)
            : null;

    private static FrameAnnotation ReadFrame(JsonFields note, long offset) =>
        new((note.Integer("core:sample_start") ?? throw note.Missing("core:sample_start")) - offset, note.Integer("core:sample_count") ?? 0,
            note.Integer("uwb:sequence"), note.Text("uwb:scheme") is { } scheme ? string.Intern(scheme) : null, note.Integer("uwb:length"), note.Flag("uwb:ok"));
}
