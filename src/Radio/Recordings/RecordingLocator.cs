using Uwb.Sdr.Radio.Files;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>
/// Works out which form a recording has: SigMF by its name, and the others by their first bytes. The format of raw
/// samples is never guessed.
/// </summary>
internal sealed class RecordingLocator
{
    /// <summary>The most archives and compressions around a recording. A <c>.tar.gz</c> is two.</summary>
    public const int MaxLayers = 4;

    private const int HeadBytes = 512;

    private readonly InputFiles _files;
    private readonly SampleFormat? _format, _fallbackFormat;

    private RecordingLocator(InputFiles files, SampleFormat? format, SampleFormat? fallbackFormat)
    {
        _files = files;
        _format = format;
        _fallbackFormat = fallbackFormat;
    }

    /// <summary>One recording, or several side by side as its antennas.</summary>
    public static Recording Find(IReadOnlyList<string> paths, ReplayOptions options)
    {
        SampleFormat? format = FormatNamed(options.Datatype);
        SampleFormat? fallbackFormat = FormatNamed(options.FallbackDatatype);
        if (options.Channels is < 1 or > Dataset.MaxChannels || paths.Count(path => path == FileExtent.StandardInput) > 1)
            throw new ArgumentException($"A file has 1 to {Dataset.MaxChannels} channels, and standard input can be read only once.");

        var files = new InputFiles();
        try
        {
            // A program that feeds several pipes opens them all before it writes to any, so all are opened before any is read.
            foreach (string path in paths)
                files.Find(path);
            var locator = new RecordingLocator(files, format, fallbackFormat);
            var recording = Recording.SideBySide([.. paths.Select(locator.Find)]);
            Dataset AsGiven(Dataset part) => part with { Format = format ?? part.Format, Channels = options.Channels ?? part.Channels };
            return recording with { Datasets = [.. recording.Datasets.Select(AsGiven)], OpenFiles = files };
        }
        catch
        {
            files.Dispose();
            throw;
        }
    }

    private static SampleFormat? FormatNamed(string? datatype)
    {
        if (datatype is null)
            return null;
        return SampleFormat.FindByAnyName(datatype) ?? throw new ArgumentException($"{datatype} is not a complex SigMF datatype.");
    }

    // Passing over a compressed member takes time, so metadata that is too large is refused at its header.
    private static void RefuseHugeMetadata(FileExtent member)
    {
        bool isMetadata = Path.GetExtension(member.FileName) is SigMfPaths.MetaExtension or SigMfPaths.CollectionExtension;
        if (isMetadata && member.Length > SigMfMetadata.MaxBytes)
            throw new InvalidDataException($"{member.Name} is larger than {SigMfMetadata.MaxBytes >> 20} MB, the limit for metadata.");
    }

    private Recording Find(string path)
    {
        FileExtent? file = _files.Find(path);
        if (path == FileExtent.StandardInput)
            return Identify(file!, _ => null, null, 0);

        FileExtent.Sibling beside = Compression.OrCompressed(_files.In(Path.GetDirectoryName(path) ?? ""));
        string name = Path.GetFileName(path);
        string extension = file is null ? "" : RecordingNames.Extension(name);
        if (extension is SigMfPaths.MetaExtension or SigMfPaths.DataExtension or SigMfPaths.CollectionExtension)
            name = Compression.PlainName(name);
        if (extension == SigMfPaths.CollectionExtension)
            return SigMfCollection.Read(beside(name) ?? file!, beside);
        if (extension is not (SigMfPaths.ArchiveExtension or WavFile.Extension)
            && beside(SigMfPaths.From(name).Meta) is FileExtent meta)
            return SigMfMetadata.Read(meta, beside);
        return file is null ? FindByPartOfName(path) : Identify(file, beside, null, 0);
    }

    // The path goes on into an archive, or lacks its extension.
    private Recording FindByPartOfName(string path)
    {
        for (string? outer = Path.GetDirectoryName(path); !string.IsNullOrEmpty(outer); outer = Path.GetDirectoryName(outer))
        {
            if (File.Exists(outer))
                return Identify(_files.Find(outer)!, _ => null, Path.GetRelativePath(outer, path).Replace('\\', '/'), 0);
        }

        string[] endings = [SigMfPaths.CollectionExtension, SigMfPaths.ArchiveExtension, ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"];
        if (endings.Select(ending => path + ending).FirstOrDefault(File.Exists) is string fuller)
            return Find(fuller);
        if (Directory.Exists(path))
            throw new FileNotFoundException($"{path} is a folder, not a recording.");
        throw new FileNotFoundException($"The recording {path} does not exist.");
    }

    // Takes off one layer of packing, if there is one.
    private Recording Identify(FileExtent bytes, FileExtent.Sibling beside, string? member, int layers)
    {
        if (layers > MaxLayers)
            throw new InvalidDataException($"{bytes.Name} is packed more than {MaxLayers} layers deep, the limit.");
        byte[] head = bytes.Head(HeadBytes);
        if (Compression.Unpack(bytes, head) is FileExtent unpacked)
            return Identify(unpacked, beside, member, layers + 1);
        if (ListMembers(bytes, head) is { } members)
            return new ArchiveContents(bytes, members).Read(member, (inner, near) => Identify(inner, near, null, layers + 1));
        return member is null
            ? ReadSamples(bytes, head, beside)
            : throw new FileNotFoundException($"{bytes.Name}/{member} does not exist, since {bytes.Name} is not an archive.");
    }

    private Dictionary<string, FileExtent>? ListMembers(FileExtent bytes, byte[] head)
    {
        string extension = RecordingNames.Extension(bytes.FileName);
        if (ZipMembers.Recognises(head) || extension == ".zip")
            return ZipMembers.List(_files.Seekable(bytes));
        if (TarMembers.Recognises(head) || extension is SigMfPaths.ArchiveExtension or ".tar")
            return TarMembers.List(bytes, RefuseHugeMetadata);
        return null;
    }

    private Recording ReadSamples(FileExtent bytes, byte[] head, FileExtent.Sibling beside)
    {
        string extension = RecordingNames.Extension(bytes.FileName);
        if (WavChunks.Recognises(head) || extension == WavFile.Extension)
            return WavFile.Read(bytes);
        if (SdriqFile.Recognises(head) || extension == SdriqFile.Extension)
            return SdriqFile.Read(bytes, head, _format);
        if (GnuRadioFile.Find(bytes, head, beside) is Recording gnuRadio)
            return gnuRadio;

        SampleFormat format = _format ?? RecordingNames.FormatOf(bytes.FileName) ?? _fallbackFormat
            ?? throw UnknownFormat(bytes, extension);
        return RecordingNames.Describe(new Recording([new Dataset(bytes, format, 1)]), bytes.FileName);
    }

    private static Exception UnknownFormat(FileExtent bytes, string extension)
    {
        if (extension != SigMfPaths.DataExtension)
        {
            return new InvalidDataException($"The sample format of {bytes.Name} is unknown and is never guessed; "
                + "give ReplayOptions.Datatype, such as cf32_le or ci16_le, or name the file .cf32, .cfile, .cs16, .sc16, .cs8 or .cu8.");
        }

        string meta = SigMfPaths.From(Compression.PlainName(bytes.Name)).Meta;
        return new FileNotFoundException(
            $"{meta} does not exist; to read {bytes.Name} without it, give its datatype with ReplayOptions.Datatype.");
    }
}
