namespace Uwb.Sdr.Radio;

/// <summary>Works out which form a recording has from its name. The format of its samples is never guessed.</summary>
internal static class RecordingLocator
{
    /// <summary>One recording, or several side by side as its antennas.</summary>
    public static Recording Find(IReadOnlyList<string> paths, ReplayOptions options)
    {
        SampleFormat? format = options.Datatype is string name ? SampleFormat.FindByAnyName(name) ?? throw new ArgumentException($"{name} is not a complex SigMF datatype.") : null;
        if (options.Channels is < 1 or > Dataset.MaxChannels || paths.Count(path => path == FileExtent.StandardInput) > 1)
            throw new ArgumentException($"A file has 1 to {Dataset.MaxChannels} channels, and standard input can be read only once.");
        var recording = Recording.SideBySide([.. paths.Select(path => Find(path, format))]);
        return recording with { Datasets = [.. recording.Datasets.Select(part => part with { Format = format ?? part.Format, Channels = options.Channels ?? part.Channels })] };
    }

    private static Recording Find(string path, SampleFormat? format)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant(), folder = Path.GetDirectoryName(path) ?? "", meta = SigMfPaths.From(path).Meta;
        FileExtent? Beside(string name) => Path.Combine(folder, name) is string file && File.Exists(file) ? FileExtent.Whole(file == FileExtent.StandardInput ? "./-" : file) : null;
        bool isFile = File.Exists(path);
        if (path == FileExtent.StandardInput)
            return Raw(path, format);
        if (isFile && extension == SigMfArchive.Extension)
            return SigMfArchive.Read(path, null);
        if (isFile && extension == ".sigmf-collection")
            return SigMfMetadata.ReadCollection(FileExtent.Whole(path), Beside);
        if (isFile && extension == ".wav")
            return WavFile.Read(path);
        if (File.Exists(meta))
            return SigMfMetadata.Read(FileExtent.Whole(meta), Beside);
        if (isFile && extension is ".gz" or ".xz" or ".zip" or ".bz2" or ".zst")
            throw new InvalidDataException($"{path} is compressed, so it cannot be read in place; decompress it first.");
        if (isFile && (extension != ".sigmf-data" || format is not null))
            return Raw(path, format ?? SampleFormat.FindByAnyName(extension.TrimStart('.')));
        if (folder.EndsWith(SigMfArchive.Extension, StringComparison.OrdinalIgnoreCase) && File.Exists(folder))
            return SigMfArchive.Read(folder, Path.GetFileName(path));
        if (Array.Find([path + ".sigmf-collection", path + SigMfArchive.Extension], File.Exists) is string fuller)
            return Find(fuller, format);
        throw new FileNotFoundException(Directory.Exists(path) ? $"{path} is a folder, not a recording."
            : isFile ? $"{meta} does not exist; to read {path} without it, give its datatype with --format."
            : $"The recording {path} does not exist.");
    }

    private static Recording Raw(string path, SampleFormat? format) => new([new Dataset(FileExtent.Whole(path), format
        ?? throw new InvalidDataException($"The sample format of {FileExtent.Whole(path).Name} is unknown and is never guessed; give --format, such as cf32_le or ci16_le, or name the file .cf32, .cfile, .cs16, .sc16, .cs8 or .cu8."), 1)]);
}
