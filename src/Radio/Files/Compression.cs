namespace Uwb.Sdr.Radio.Files;

/// <summary>Recognises gzip and xz by their first bytes, and unpacks them as they are read.</summary>
internal static class Compression
{
    private static readonly string[] Extensions = [".gz", ".xz"], TarExtensions = [".tgz", ".txz"];

    /// <summary>The name that a compressed file had before it was compressed.</summary>
    public static string PlainName(string name)
    {
        string extension = Path.GetExtension(name).ToLowerInvariant();
        if (TarExtensions.Contains(extension))
            return Path.ChangeExtension(name, ".tar");
        return Extensions.Contains(extension) ? name[..^extension.Length] : name;
    }

    /// <summary>What the bytes unpack to, given the first of them; null if they are not compressed.</summary>
    /// <exception cref="InvalidDataException">They are compressed in another way.</exception>
    public static FileExtent? Unpack(FileExtent packed, ReadOnlySpan<byte> head)
    {
        if (GzipReader.Recognises(head))
            return Unpacked(packed, () => new GzipReader(packed));
        if (XzReader.Recognises(head))
            return Unpacked(packed, () => new XzReader(packed));
        return OtherMethod(head, packed.FileName) is string method
            ? throw new InvalidDataException($"{packed.Name} is compressed with {method}; decompress it first, or use gzip, xz or zip.")
            : null;
    }

    /// <summary>Also finds a file that has been compressed where it lay, as <c>NAME.gz</c> or <c>NAME.xz</c>.</summary>
    public static FileExtent.Sibling OrCompressed(FileExtent.Sibling sibling) => name =>
    {
        if (sibling(name) is FileExtent plain)
            return plain;
        if (Extensions.Select(extension => sibling(name + extension)).FirstOrDefault(file => file is not null) is not FileExtent packed)
            return null;
        return Unpack(packed, packed.Head(16)) ?? packed with { FileName = name };
    };

    private static FileExtent Unpacked(FileExtent packed, Func<Stream> open) =>
        new(packed.Path, packed.Name) { FileName = PlainName(packed.FileName), Source = open, Pipe = packed.Pipe };

    private static string? OtherMethod(ReadOnlySpan<byte> head, string name) => head switch
    {
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, 0x59, 0x26, ..] => "bzip2",
        [(byte)'7', (byte)'z', 0xBC, 0xAF, 0x27, 0x1C, ..] => "7-Zip",
        [(byte)'R', (byte)'a', (byte)'r', (byte)'!', 0x1A, 0x07, ..] => "RAR",

        // Four bytes alone could be samples.
        [0x28, 0xB5, 0x2F, 0xFD, ..] when name.EndsWith("zst", StringComparison.OrdinalIgnoreCase) => "Zstandard",
        _ => null,
    };
}
