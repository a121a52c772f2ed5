using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace Uwb.Sdr.Radio;

/// <summary>
/// Finds the recording in a .sigmf archive. Members are read where they lie and nothing is unpacked, so their names are only
/// labels and links are never followed. The tar headers are walked here because a library reader loads extended headers of any size.
/// </summary>
internal static class SigMfArchive
{
    public const string Extension = ".sigmf";
    private const int Block = 512, MaxMembers = 10_000, MaxExtendedHeader = 1 << 16;

    /// <summary>The archive's collection, its only recording, or the one whose base name is <paramref name="wanted"/>.</summary>
    public static Recording Read(string path, string? wanted)
    {
        Dictionary<string, FileExtent> members = List(path);
        static string Folder(string name) => name[..(name.LastIndexOf('/') + 1)];
        IEnumerable<string> Named(string ending) => members.Keys.Where(name => name.EndsWith(ending, StringComparison.Ordinal) && !Path.GetFileName(name).StartsWith("._", StringComparison.Ordinal));

        // A collection's recordings may each be in a folder of their own.
        SigMfMetadata.Sibling Near(string member) => name => members.GetValueOrDefault(Folder(member) + name)
            ?? (members.Keys.Where(other => other.EndsWith("/" + name, StringComparison.Ordinal) || other == name).ToArray() is [string only] ? members[only] : null);

        if (wanted is null && Named(".sigmf-collection").ToArray() is [string collection])
            return SigMfMetadata.ReadCollection(members[collection], Near(collection));
        string[] all = [.. Named(".sigmf-meta")];
        return all.Where(name => wanted is null || Path.GetFileName(name) == SigMfPaths.From(wanted).Meta).ToArray() is [string meta]
            ? SigMfMetadata.Read(members[meta], Near(meta))
            : throw new InvalidDataException(all.Length == 0 ? $"{path} holds no .sigmf-meta file."
                : $"{path} holds the recordings {string.Join(", ", all.Take(20).Select(Path.GetFileNameWithoutExtension))}; choose one as {path}/NAME.");
    }

    private static Dictionary<string, FileExtent> List(string path)
    {
        using Stream tar = FileExtent.Whole(path).Open();
        if (!tar.CanSeek)
            throw new InvalidDataException($"{path} must be a plain file for its members to be read in place.");
        var members = new Dictionary<string, FileExtent>();
        byte[] header = new byte[Block];
        (string? Name, long? Size) extended = default;
        for (int count = 0; tar.ReadAtLeast(header, Block, throwOnEndOfStream: false) == Block && header.AsSpan().ContainsAnyExcept((byte)0); count++)
        {
            if (count == MaxMembers)
                throw new InvalidDataException($"{path} has more than {MaxMembers} members, the limit.");
            if (Number(header.AsSpan(148, 8)) != header.Sum(b => b) - header[148..156].Sum(b => b) + 8 * ' ' || Number(header.AsSpan(124, 12)) is not (long size and >= 0))
                throw new InvalidDataException($"{path} is not a tar archive, or is damaged at byte {tar.Position - Block}; a compressed one must be decompressed first.");

            (long start, char type) = (tar.Position, (char)header[156]);
            if (type is 'x' or 'L')
            {
                ReadOnlySpan<byte> body = size <= MaxExtendedHeader ? new FileExtent(path, path, start, size).ReadAll(1 << 20).Span : throw new InvalidDataException($"{path} has a header of over 64 KB, the limit.");
                extended = type == 'L' ? (Text(body), null) : ReadPax(Encoding.UTF8.GetString(body));
            }
            else
            {
                string prefix = header.AsSpan(257, 6).SequenceEqual("ustar\0"u8) ? Text(header.AsSpan(345, 155)) : "";
                string name = extended.Name ?? (prefix.Length > 0 ? prefix + "/" : "") + Text(header.AsSpan(0, 100));
                (size, extended) = (extended.Size ?? size, default);
                if (type is '0' or '\0')
                    members[name] = new FileExtent(path, $"{path}/{name}", start, size);
            }

            tar.Position = start + (Math.Min(size, tar.Length) + Block - 1) / Block * Block;
        }

        return members;
    }

    // Records of the form "length key=value".
    private static (string? Name, long? Size) ReadPax(string records)
    {
        string? Value(string key) => records.Split('\n').Select(record => record[(record.IndexOf(' ') + 1)..]).LastOrDefault(pair => pair.StartsWith(key + "=", StringComparison.Ordinal))?[(key.Length + 1)..];
        return (Value("path"), long.TryParse(Value("size"), NumberStyles.None, CultureInfo.InvariantCulture, out long size) ? size : null);
    }

    private static string Text(ReadOnlySpan<byte> field) => Encoding.UTF8.GetString(field.IndexOf((byte)0) is int end and >= 0 ? field[..end] : field);

    // Octal digits, or binary after a first byte of 0x80.
    private static long? Number(ReadOnlySpan<byte> field) => field[0] == 0x80 ? BinaryPrimitives.ReadInt64BigEndian(field[^8..])
        : Text(field).Trim() is { Length: > 0 } digits && digits.All(c => c is >= '0' and <= '7') ? Convert.ToInt64(digits, 8)
        : null;
}
