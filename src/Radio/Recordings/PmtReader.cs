using System.Buffers.Binary;
using System.Text;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>
/// Reads GNU Radio's serialised polymorphic types (PMT): a tag byte, then a big-endian value. Flags, whole numbers, reals, symbols
/// and tuples become <see cref="bool"/>, <see cref="long"/>, <see cref="double"/>, <see cref="string"/> and arrays; the rest, null.
/// </summary>
internal ref struct PmtReader(ReadOnlySpan<byte> bytes)
{
    public const int MaxDepth = 32;

    private ReadOnlySpan<byte> _rest = bytes;

    private enum Tag : byte
    {
        True, False, Symbol, Int32, Double, Complex, Null, Pair, Vector, Dictionary, UniformVector, UInt64, Tuple, Int64,
    }

    /// <summary>The bytes not yet read.</summary>
    public readonly int Remaining => _rest.Length;

    /// <summary>The first key, if the bytes start like a dictionary.</summary>
    public static string? FirstKey(ReadOnlySpan<byte> bytes) =>
        bytes is [(byte)Tag.Dictionary or (byte)Tag.Pair, (byte)Tag.Pair, (byte)Tag.Symbol, 0, byte length, .. var rest]
            && rest.Length >= length
            ? Encoding.UTF8.GetString(rest[..length])
            : null;

    /// <summary>
    /// A dictionary is a list of pairs. Its links have a tag of their own in newer versions, and a pair's in older
    /// ones.
    /// </summary>
    /// <exception cref="EndOfStreamException">The bytes end first.</exception>
    /// <exception cref="FormatException">They are not a dictionary, or are nested too deep.</exception>
    public Dictionary<string, object?> ReadDictionary()
    {
        var entries = new Dictionary<string, object?>();
        for (Tag link = ReadTag(); link != Tag.Null; link = ReadTag())
        {
            if (link is not (Tag.Dictionary or Tag.Pair) || ReadTag() is not (Tag.Pair or Tag.Dictionary))
                throw new FormatException("it is not a PMT dictionary");
            object? key = ReadValue(1);
            object? value = ReadValue(1);
            if (key is string name)
                entries.TryAdd(name, value);
        }

        return entries;
    }

    private object? ReadValue(int depth)
    {
        if (depth > MaxDepth)
            throw new FormatException($"it is nested more than {MaxDepth} deep, the limit");
        Tag tag = ReadTag();
        return tag switch
        {
            Tag.True or Tag.False => tag == Tag.True,
            Tag.Symbol => Encoding.UTF8.GetString(Take(BinaryPrimitives.ReadUInt16BigEndian(Take(2)))),
            Tag.Int32 => (long)BinaryPrimitives.ReadInt32BigEndian(Take(4)),
            Tag.Int64 or Tag.UInt64 => BinaryPrimitives.ReadInt64BigEndian(Take(8)),
            Tag.Double => BinaryPrimitives.ReadDoubleBigEndian(Take(8)),
            Tag.Tuple or Tag.Vector => ReadItems(depth),
            _ => SkipValue(tag, depth),
        };
    }

    private object?[] ReadItems(int depth)
    {
        var items = new List<object?>();
        for (long left = BinaryPrimitives.ReadUInt32BigEndian(Take(4)); left > 0; left--)
            items.Add(ReadValue(depth + 1));
        return [.. items];
    }

    private object? SkipValue(Tag tag, int depth)
    {
        switch (tag)
        {
            case Tag.Null:
                break;
            case Tag.Complex:
                Take(16);
                break;
            case Tag.UniformVector:
                SkipUniformVector();
                break;
            case Tag.Pair or Tag.Dictionary:
                SkipList(depth);
                break;
            default:
                throw new FormatException($"it has the unknown PMT tag {(byte)tag}");
        }

        return null;
    }

    // A long list is a chain of pairs, which must not count as nesting.
    private void SkipList(int depth)
    {
        ReadValue(depth + 1);
        while (_rest is [(byte)Tag.Pair or (byte)Tag.Dictionary, ..])
        {
            ReadTag();
            ReadValue(depth + 1);
        }

        ReadValue(depth + 1);
    }

    private void SkipUniformVector()
    {
        // u8, s8, u16, s16, u32, s32, u64, s64, f32, f64, c32 and c64.
        ReadOnlySpan<byte> itemBytes = [1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16];
        int type = Take(1)[0] & 0x7F;
        if (type >= itemBytes.Length)
            throw new FormatException($"it has a PMT vector of the unknown type {type}");
        long count = BinaryPrimitives.ReadUInt32BigEndian(Take(4));
        int padding = Take(1)[0];
        Take(padding + count * itemBytes[type]);
    }

    private Tag ReadTag() => (Tag)Take(1)[0];

    private ReadOnlySpan<byte> Take(long count)
    {
        if (count > _rest.Length)
            throw new EndOfStreamException();
        ReadOnlySpan<byte> taken = _rest[..(int)count];
        _rest = _rest[(int)count..];
        return taken;
    }
}
