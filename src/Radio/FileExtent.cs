namespace Uwb.Sdr.Radio;

/// <summary>A run of bytes in a file: all of it, or a member of an archive. The path <c>-</c> is standard input.</summary>
/// <param name="Path">The file.</param>
/// <param name="Name">What to call these bytes in a message.</param>
/// <param name="Offset">Where they start.</param>
/// <param name="Length">How many there are; null for all the rest.</param>
internal sealed record FileExtent(string Path, string Name, long Offset = 0, long? Length = null)
{
    public const string StandardInput = "-";

    public static FileExtent Whole(string path) => new(path, path == StandardInput ? "standard input" : path);

    /// <summary>A stream at the first byte. It does not end with the extent.</summary>
    public Stream Open()
    {
        if (Path == StandardInput)
            return Console.OpenStandardInput();
        if (Directory.Exists(Path))
            throw new InvalidDataException($"{Path} is a folder, not a file.");
        var file = new FileStream(Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0, FileOptions.SequentialScan);
        if (Offset > 0)
            file.Position = Offset;
        return file;
    }

    /// <summary>The bytes that are really there, if the stream can say.</summary>
    public long? Available(Stream opened) => opened.CanSeek ? Math.Clamp(opened.Length - Offset, 0, Length ?? long.MaxValue) : Length;

    /// <exception cref="InvalidDataException">There are more than <paramref name="maxBytes"/>.</exception>
    public ReadOnlyMemory<byte> ReadAll(int maxBytes)
    {
        using Stream stream = Open();
        long known = Available(stream) ?? 0;
        using var bytes = new MemoryStream(known > maxBytes ? 0 : (int)known);
        byte[] chunk = new byte[1 << 16];
        while (Math.Max(known, bytes.Length) <= maxBytes)
        {
            int read = stream.Read(chunk, 0, (int)Math.Min(chunk.Length, (Length ?? long.MaxValue) - bytes.Length));
            if (read == 0)
                return bytes.GetBuffer().AsMemory(0, (int)bytes.Length);
            bytes.Write(chunk, 0, read);
        }

        throw new InvalidDataException($"{Name} is larger than {maxBytes >> 20} MB, the limit for this kind of file.");
    }
}
