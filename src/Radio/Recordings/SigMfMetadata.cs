using System.Text.Json;
using Uwb.Sdr.Radio.Files;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>
/// Reads SigMF metadata. Where a writer departs from version 1 and its meaning is plain, that is taken, with a warning.
/// A file that the metadata names is looked for only beside it.
/// </summary>
internal static class SigMfMetadata
{
    /// <summary>The namespace of our own fields, and its version.</summary>
    public const string Extension = "uwb", ExtensionVersion = "1.0.0";

    /// <summary>The version that adds <c>uwb:code</c>. Only a recording with that field states it.</summary>
    public const string ExtensionVersionWithCode = "1.1.0";

    /// <summary>The <c>core:label</c> of the annotations that mark frames.</summary>
    public const string FrameLabel = "uwb frame";

    public const int MaxBytes = 128 << 20;

    private const int Sha512Digits = 128;

    private static readonly string[] NoteFields =
    [
        "core:description", "core:author", "core:hw", "core:recorder", "core:license", "core:data_doi", "core:meta_doi",
        "uwb:profile", "uwb:code",
    ];

    /// <exception cref="InvalidDataException">The metadata cannot be read; the message names the field.</exception>
    public static Recording Read(FileExtent meta, FileExtent.Sibling sibling)
    {
        ReadOnlyMemory<byte> bytes = meta.ReadAll(MaxBytes);
        try
        {
            return JsonFields.Parse(bytes, meta, root => Read(root, meta, sibling));
        }
        catch (InvalidDataException error)
            when (error.InnerException is JsonException && SigMfMetadataWriter.Mend(bytes.Span) is { } mended)
        {
            meta.Warn("was cut off while it was being written; its last annotations are lost");
            return JsonFields.Parse(mended, meta, root => Read(root, meta, sibling));
        }
    }

    /// <summary>The file that the field <paramref name="key"/> names.</summary>
    public static FileExtent Beside(FileExtent.Sibling sibling, string name, JsonFields fields, string key)
    {
        if (name.Length is 0 or > 255 || name.AsSpan().ContainsAny("/\\:\0"))
            throw fields.Error(key, "must name a file in the same folder, not a path");
        return sibling(name) ?? throw fields.Error(key, $"names {name}, which is missing");
    }

    private static Recording Read(JsonFields root, FileExtent meta, FileExtent.Sibling sibling)
    {
        // Some Python programs saved the whole of their SigMF object, with the metadata as one of its fields.
        if (root.Kind("global") is null && root.Kind("_metadata") == JsonValueKind.Object)
        {
            root.Note("_metadata", "is read as the metadata");
            root = root.Object("_metadata");
        }

        JsonFields global = root.Object("global");
        SampleFormat format = ReadFormat(global);
        CheckVersion(global);
        CheckExtensions(global);
        if (global.Flag("core:metadata_only") == true)
            throw global.Error("core:metadata_only", "says that the recording comes without its samples");
        long? oversample = global.Integer("uwb:oversample", 1, 4);
        if (oversample == 3)
            throw global.Error("uwb:oversample", "must be 1, 2 or 4");

        var captures = new SigMfCaptures(root, global);
        var dataset = new Dataset(FindData(global, meta, sibling), format, ReadChannels(global))
        {
            Segments = captures.ReadSegments(),
            TrailingBytes = global.Integer("core:trailing_bytes") ?? 0,
            Sha512 = ReadHash(global),
        };
        IEnumerable<JsonFields> frames = root.Objects("annotations").Where(note => note.TextOrNull("core:label") == FrameLabel);
        return new Recording([dataset])
        {
            Files = [meta.Path, dataset.Bytes.Path],
            SampleRateHz = captures.ReadSampleRate(),
            FrequencyHz = captures.FrequencyHz,
            StartedAt = captures.StartedAt,
            Tfc = (int?)global.Integer("uwb:tfc", 1, 10),
            Oversample = (int?)oversample,
            CodeText = global.Text("uwb:code"),
            Notes = [.. NoteFields.Where(field => global.TextOrNull(field) is not null).Select(field => (field, global.Text(field)!))],
            Frames = [.. frames.Select(note => ReadFrame(note, captures.Offset)).OrderBy(frame => frame.Start)],
        };
    }

    private static SampleFormat ReadFormat(JsonFields global)
    {
        const string Key = "core:datatype";
        string datatype = global.Text(Key) ?? throw global.Missing(Key);
        SampleFormat format = SampleFormat.Find(datatype) ?? FindLoosely(datatype)
            ?? throw global.Error(
                Key, $"is not a complex SigMF type; use one of {string.Join(", ", SampleFormat.All.Select(f => f.Name))}");
        if (format.Name != datatype)
            global.Note(Key, $"is '{datatype}', which is read as {format.Name}");

        // SDRangel stores its 24 bits in 32 without scaling them.
        return format.Name == "ci32_le" && global.Number("sdrangel:rx_bits") == 24 ? SampleFormat.Ci24In32 : format;
    }

    // A byte order that is left out is little-endian, and one given for single bytes means nothing.
    private static SampleFormat? FindLoosely(string datatype)
    {
        string[] parts = datatype.Trim().ToLowerInvariant().Split('_');
        if (parts is not ([_] or [_, "le" or "be"]))
            return null;
        string type = SampleFormat.FindByAnyName(parts[0])?.Name.Split('_')[0] ?? parts[0];
        return SampleFormat.Find(type) ?? SampleFormat.Find($"{type}_{parts.ElementAtOrDefault(1) ?? "le"}");
    }

    private static int ReadChannels(JsonFields global)
    {
        const string Key = "core:num_channels";
        if (global.Kind(Key) != JsonValueKind.Null)
            return (int)(global.Integer(Key, 1, Dataset.MaxChannels) ?? 1);
        global.Note(Key, "is null, so it is read as 1 unless ReplayOptions.Channels says otherwise");
        return 1;
    }

    private static string? ReadHash(JsonFields global)
    {
        string? hash = global.Text("core:sha512");
        if (hash is null || (hash.Length == Sha512Digits && hash.All(char.IsAsciiHexDigit)))
            return hash;
        global.Note("core:sha512", $"is {(hash.Length == 0 ? "empty" : "not a SHA-512 hash")}, so the samples are not checked");
        return null;
    }

    private static void CheckVersion(JsonFields global)
    {
        if (global.Kind("core:version") is null or JsonValueKind.Null)
            global.Note("core:version", "is missing, so the file is read as version 1");
    }

    private static void CheckExtensions(JsonFields global)
    {
        const string Key = "core:extensions";
        if (global.Kind(Key) == JsonValueKind.Object || global.Items(Key).Any(item => item.ValueKind == JsonValueKind.String))
        {
            global.Note(Key, "is not a list of objects, so the extensions are taken as optional");
            return;
        }

        foreach (JsonFields extension in global.Objects(Key))
        {
            if (extension.Flag("optional") == false && extension.Text("name") != Extension)
                throw global.Error(Key, $"requires the extension '{extension.Text("name")}', which is not supported");
        }
    }

    private static FileExtent FindData(JsonFields global, FileExtent meta, FileExtent.Sibling sibling)
    {
        string? dataset = global.Text("core:dataset");
        if (dataset?.Length > 0)
            return Beside(sibling, dataset, global, "core:dataset");
        string name = SigMfPaths.From(meta.FileName).Data;
        if (dataset is not null)
            global.Note("core:dataset", $"is empty, so {name} is read");
        return sibling(name) ?? throw new FileNotFoundException($"{name} is missing; it holds the samples that {meta.Name} describes.");
    }

    private static FrameAnnotation ReadFrame(JsonFields note, long offset)
    {
        long? start = note.Integer("core:sample_start") - offset;
        if (start is null)
            note.Note("core:sample_start", "is missing, so that frame is taken to start with the file");
        return new FrameAnnotation(
            start ?? 0,
            note.Integer("core:sample_count") ?? 0,
            note.Integer("uwb:sequence"),
            note.Text("uwb:scheme") is { } scheme ? string.Intern(scheme) : null,
            note.Integer("uwb:length"),
            note.Flag("uwb:ok"));
    }
}
