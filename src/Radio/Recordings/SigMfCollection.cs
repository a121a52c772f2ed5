using System.Security.Cryptography;
using System.Text.Json;
using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>Reads a SigMF collection, whose recordings are the antennas of one.</summary>
internal static class SigMfCollection
{
    private const int MaxBytes = 1 << 20;
    private const string Streams = "core:streams";

    public static Recording Read(FileExtent collection, FileExtent.Sibling sibling) =>
        JsonFields.Parse(collection.ReadAll(MaxBytes), collection, root => Read(root, collection, sibling));

    private static Recording Read(JsonFields root, FileExtent collection, FileExtent.Sibling sibling)
    {
        JsonFields fields = root.Object("collection");
        JsonElement[] streams = [.. fields.Items(Streams)];
        if (streams.Length is 0 or > Dataset.MaxChannels)
            throw fields.Error(Streams, $"must list 1 to {Dataset.MaxChannels} recordings");
        var all = Recording.SideBySide([.. streams.Select(stream => ReadStream(stream, fields, sibling))]);
        return all with { Files = [collection.Path, .. all.Files] };
    }

    private static Recording ReadStream(JsonElement stream, JsonFields fields, FileExtent.Sibling sibling)
    {
        (string? name, string? hash) = NameAndHash(stream, fields);
        if (name is null)
            throw fields.Error(Streams, "has an entry with no name");
        FileExtent meta = SigMfMetadata.Beside(sibling, SigMfPaths.From(name).Meta, fields, Streams);
        if (hash?.Length > 0 && !hash.Equals(HashOf(meta), StringComparison.OrdinalIgnoreCase))
            meta.Warn($"has changed since its hash in {Streams} was taken");
        return SigMfMetadata.Read(meta, sibling);
    }

    // Older files have a pair in place of an object.
    private static (string? Name, string? Hash) NameAndHash(JsonElement stream, JsonFields fields)
    {
        if (stream.ValueKind == JsonValueKind.Array)
            return (JsonFields.TextAt(stream, 0), JsonFields.TextAt(stream, 1));
        JsonFields entry = fields.Entry(Streams, stream);
        return (entry.Text("name"), entry.Text("hash"));
    }

    private static string HashOf(FileExtent meta) => Convert.ToHexString(SHA512.HashData(meta.ReadAll(SigMfMetadata.MaxBytes).Span));
}
