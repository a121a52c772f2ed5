namespace Uwb.Sdr.Radio.Recordings;

/// <summary>The two files of a SigMF recording.</summary>
internal sealed record SigMfPaths(string Meta, string Data)
{
    public const string MetaExtension = ".sigmf-meta", DataExtension = ".sigmf-data";
    public const string CollectionExtension = ".sigmf-collection", ArchiveExtension = ".sigmf";

    /// <summary>From the name of either file, or their base name.</summary>
    public static SigMfPaths From(string path)
    {
        if (path.EndsWith(MetaExtension, StringComparison.OrdinalIgnoreCase)
            || path.EndsWith(DataExtension, StringComparison.OrdinalIgnoreCase))
            path = path[..^MetaExtension.Length];
        return new SigMfPaths(path + MetaExtension, path + DataExtension);
    }
}
