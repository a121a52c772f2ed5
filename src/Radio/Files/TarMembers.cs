using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace Uwb.Sdr.Radio.Files;

/// <summary>
/// Lists the files in a tar archive, in one pass. Members are read where they lie and nothing is unpacked, so their names are only
/// labels and links are never followed. The headers are walked here because a library reader loads extended headers of any size.
/// </summary>
internal sealed class TarMembers
{
    public const int MaxMembers = 10_000;

    private const int Block = 512;
    private const int MaxExtendedHeader = 1 << 16;
    private const int MaxPadding = 16 << 20;

    // Where a header's fields lie. The name comes first.
    private const int NameBytes = 100;
    private const int SizeAt = 124, SizeBytes = 12;
    private const int ChecksumAt = 148, ChecksumBytes = 8;
    private const int TypeAt = 156;
    private const int MagicAt = 257;
    private const int PrefixAt = 345, PrefixBytes = 155;

    // A small member of a compressed archive, such as metadata, is kept so that reading it takes no further pass.
    private const int MaxKeptMember = 1 << 20, MaxKeptBytes = 16 << 20;

    private readonly FileExtent _tar;
    private readonly ByteReader _input;
    private readonly Action<FileExtent> _check;
    private readonly Dictionary<string, FileExtent> _members = [];
    private Dictionary<string, string> _extended = [];
    private long _keptBytes;

    private TarMembers(FileExtent tar, ByteReader input, Action<FileExtent> check)
    {
        _tar = tar;
        _input = input;
        _check = check;
    }

    public static bool Recognises(ReadOnlySpan<byte> head) => head.Length >= Block && head[MagicAt..].StartsWith("ustar"u8);

    /// <param name="tar">The archive.</param>
    /// <param name="check">Sees each member that will be costly to pass over, and may refuse it first.</param>
    public static Dictionary<string, FileExtent> List(FileExtent tar, Action<FileExtent> check)
    {
        using ByteReader input = tar.Open();
        var list = new TarMembers(tar, input, check);
        for (int count = 0; list.NextHeader() is byte[] header; count++)
        {
            if (count == MaxMembers)
                throw new InvalidDataException($"{tar.Name} has more than {MaxMembers} members, the limit.");
            list.ReadEntry(header);
        }

        return list._members;
    }

    private static bool IsHeader(ReadOnlySpan<byte> header)
    {
        if (header.Length < Block)
            return false;
        long sum = 0;
        for (int i = 0; i < Block; i++)
            sum += i is >= ChecksumAt and < ChecksumAt + ChecksumBytes ? ' ' : header[i];
        return Number(header.Slice(ChecksumAt, ChecksumBytes)) == sum && Number(header.Slice(SizeAt, SizeBytes)) >= 0;
    }

    // Records of the form "length key=value".
    private static Dictionary<string, string> ReadPax(ReadOnlySpan<byte> body)
    {
        var values = new Dictionary<string, string>();
        foreach (string record in Encoding.UTF8.GetString(body).Split('\n'))
        {
            if (record[(record.IndexOf(' ') + 1)..].Split('=', 2) is [string key, string value])
                values[key] = value;
        }

        return values;
    }

    private static string NameIn(ReadOnlySpan<byte> header)
    {
        string prefix = header[MagicAt..].StartsWith("ustar\0"u8) ? Text(header.Slice(PrefixAt, PrefixBytes)) : "";
        string name = Text(header[..NameBytes]);
        return prefix.Length > 0 ? $"{prefix}/{name}" : name;
    }

    private static string Text(ReadOnlySpan<byte> field) =>
        Encoding.UTF8.GetString(field.IndexOf((byte)0) is int end and >= 0 ? field[..end] : field);

    // Octal digits, or binary after a first byte of 0x80.
    private static long? Number(ReadOnlySpan<byte> field)
    {
        if (field[0] == 0x80)
            return BinaryPrimitives.ReadInt64BigEndian(field[^8..]);
        string digits = Text(field).Trim();
        return digits.Length > 0 && digits.All(c => c is >= '0' and <= '7') ? Convert.ToInt64(digits, 8) : null;
    }

    // Blocks of zeros end an archive, but another may have been joined to it.
    private byte[]? NextHeader()
    {
        long start = _input.Position;
        while (_input.Position - start < MaxPadding && Ahead(Block) is { IsEmpty: false } block && !block.ContainsAnyExcept((byte)0))
            _input.Skip(Block);

        byte[] header = Ahead(Block).ToArray();
        if (IsHeader(header))
        {
            _input.Skip(Block);
            return header;
        }

        if (header.Length == 0)
            return null;
        if (_input.Position > start)
            _tar.Warn($"has other bytes after the end of the archive, from byte {_input.Position} on; they are ignored");
        else if (header.Length < Block && start > 0)
            _tar.Warn("is cut off within the header of a member");
        else
            throw new InvalidDataException($"{_tar.Name} is not a tar archive, or is damaged at byte {start}.");
        return null;
    }

    private void ReadEntry(ReadOnlySpan<byte> header)
    {
        long size = Number(header.Slice(SizeAt, SizeBytes))!.Value;
        char type = (char)header[TypeAt];
        if (type is 'x' or 'L')
        {
            ReadExtendedHeader(type, size);
        }
        else
        {
            string name = _extended.GetValueOrDefault("path") ?? NameIn(header);
            string? sizeText = _extended.GetValueOrDefault("size");
            if (long.TryParse(sizeText, NumberStyles.None, CultureInfo.InvariantCulture, out long extendedSize))
                size = extendedSize;
            if (type == 'S' || _extended.Keys.Any(key => key.StartsWith("GNU.sparse.", StringComparison.Ordinal)))
                throw new InvalidDataException($"{_tar.Name} holds {name} as a sparse file; unpack it first.");
            if (type is '0' or '7' or '\0')
                AddFile(name, size);
            else
                _input.Skip(size);
            _extended.Clear();
        }

        _input.Skip((Block - size % Block) % Block);
    }

    private void ReadExtendedHeader(char type, long size)
    {
        if (size > MaxExtendedHeader)
            throw new InvalidDataException($"{_tar.Name} has a header of over {MaxExtendedHeader >> 10} KB, the limit.");
        ReadOnlySpan<byte> body = Ahead((int)size);
        _extended = type == 'L' ? new() { ["path"] = Text(body) } : ReadPax(body);
        _input.Skip(size);
    }

    private void AddFile(string name, long size)
    {
        FileExtent member = _tar.Member(name, _input.Position, size);
        if (!_input.SkipsFreely)
            _check(member);
        if (!_input.SkipsFreely && size <= MaxKeptMember && _keptBytes + size <= MaxKeptBytes)
        {
            byte[] kept = Ahead((int)size).ToArray();
            member = _tar.Member(name, 0, size, () => new MemoryStream(kept, writable: false));
            _keptBytes += size;
        }

        long present = _input.Skip(size);
        if (present < size)
            member.Warn($"is cut off: the archive holds {present} of its {size} bytes");
        _members[name] = member with { Length = present };
    }

    private ReadOnlySpan<byte> Ahead(int count)
    {
        ReadOnlySpan<byte> bytes = _input.Peek(count);
        return bytes[..Math.Min(count, bytes.Length)];
    }
}
