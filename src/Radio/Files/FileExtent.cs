namespace Uwb.Sdr.Radio.Files;

/// <summary>
/// A run of bytes that can be opened again and again: a file, a member of an archive, or what either unpacks to.
/// The path <c>-</c> is standard input.
/// </summary>
/// <param name="Path">The file.</param>
/// <param name="Name">What to call these bytes in a message.</param>
/// <param name="Offset">Where they start.</param>
/// <param name="Length">How many there are; null for all the rest.</param>
internal sealed record FileExtent(string Path, string Name, long Offset = 0, long? Length = null)
{
    public const string StandardInput = "-";

    private const int MaxWarnings = 30;

    private readonly HashSet<string> _warnings = [];

    /// <summary>Finds a file by its bare name, beside the one being read.</summary>
    public delegate FileExtent? Sibling(string name);

    /// <summary>The name without its folder, and without <c>.gz</c> or <c>.xz</c> once it is unpacked.</summary>
    public string FileName { get; init; } = System.IO.Path.GetFileName(Name);

    /// <summary>Opens the stream in which <see cref="Offset"/> counts, where that is not the file itself.</summary>
    public Func<Stream>? Source { get; init; }

    /// <summary>The pipe through which the bytes arrive, if they do.</summary>
    public Pipe? Pipe { get; init; }

    /// <summary>Whether the bytes lie at <see cref="Offset"/> in the file at <see cref="Path"/>.</summary>
    public bool IsInPlace => Source is null && Path != StandardInput;

    public static FileExtent Whole(string path) => new(path, path == StandardInput ? "standard input" : path);

    /// <summary>The bytes from <paramref name="offset"/> on.</summary>
    public FileExtent Slice(long offset, long? length = null) => this with
    {
        Offset = Offset + offset,
        Length = length ?? Length - Math.Min(offset, Length ?? 0),
    };

    /// <summary>A member of this archive, which <paramref name="source"/> opens unless it lies at <paramref name="offset"/>.</summary>
    public FileExtent Member(string name, long offset, long length, Func<Stream>? source = null) =>
        new(Path, $"{Name}/{name}", source is null ? Offset + offset : 0, length) { Source = source ?? Source, Pipe = Pipe };

    /// <summary>The whole stream in which the bytes lie.</summary>
    public Stream OpenSource()
    {
        if (Source is not null)
            return Source();
        if (Path == StandardInput)
            return Console.OpenStandardInput();
        if (Directory.Exists(Path))
            throw new InvalidDataException($"{Path} is a folder, not a file.");
        const FileShare Share = FileShare.ReadWrite | FileShare.Delete;
        return new FileStream(Path, FileMode.Open, FileAccess.Read, Share, bufferSize: 0, FileOptions.SequentialScan);
    }

    /// <summary>A reader at the first byte, which ends with the extent.</summary>
    public ByteReader Open()
    {
        Stream source = OpenSource();
        try
        {
            return new ByteReader(source, Offset, Length);
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    /// <summary>The first bytes, or all of them if there are fewer than <paramref name="count"/>.</summary>
    public byte[] Head(int count)
    {
        using ByteReader input = Open();
        ReadOnlySpan<byte> head = input.Peek(count);
        return head[..Math.Min(count, head.Length)].ToArray();
    }

    /// <summary>The number of bytes, even if it takes a pass over them.</summary>
    public long Measure()
    {
        using ByteReader input = Open();
        return input.Remaining ?? input.Skip(long.MaxValue);
    }

    /// <exception cref="InvalidDataException">There are more than <paramref name="maxBytes"/>.</exception>
    public ReadOnlyMemory<byte> ReadAll(int maxBytes)
    {
        using ByteReader input = Open();
        long known = input.Remaining ?? 0;
        using var bytes = new MemoryStream(known > maxBytes ? 0 : (int)known);
        byte[] chunk = new byte[1 << 16];
        for (int read = 0; Math.Max(known, bytes.Length + read) <= maxBytes;)
        {
            bytes.Write(chunk, 0, read);
            read = input.Read(chunk);
            if (read == 0)
                return bytes.GetBuffer().AsMemory(0, (int)bytes.Length);
        }

        throw new InvalidDataException($"{Name} is larger than {maxBytes >> 20} MB, the limit for this kind of file.");
    }

    /// <summary>Logs the name followed by <paramref name="problem"/>, once however many passes meet it.</summary>
    public void Warn(string problem)
    {
        if (_warnings.Count > MaxWarnings || !_warnings.Add(problem))
            return;
        Warnings.Raise(_warnings.Count > MaxWarnings ? $"{Name} has more faults than are listed" : $"{Name} {problem}");
    }
}
