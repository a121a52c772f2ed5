namespace Uwb.Sdr.Radio.Arrays;

/// <summary>Steps through the elements inside one MAT variable.</summary>
internal sealed class MatElementReader(ByteSection source, bool isBigEndian)
{
    private int _paddingBytes;

    /// <summary>Reads the next tag. The caller then reads exactly the element's data from the source.</summary>
    public (MatFormat.Storage Storage, long Bytes) ReadTag()
    {
        source.Take(_paddingBytes);
        uint word = ReadWord();

        // A small element has its length in the upper half of the type's word, and its data where the length would be.
        uint smallBytes = word >> 16;
        if (smallBytes > 4)
            throw new InvalidDataException("it is damaged: an element's tag is not valid");
        long bytes = smallBytes > 0 ? smallBytes : ReadWord();
        _paddingBytes = (int)(smallBytes > 0 ? 4 - bytes : MatFormat.Padded(bytes) - bytes);
        return ((MatFormat.Storage)(word & 0xFFFF), bytes);
    }

    /// <summary>Reads an element of a variable's header.</summary>
    public byte[] ReadBytes()
    {
        long bytes = ReadTag().Bytes;
        if (bytes > ArrayLimits.MaxHeaderBytes)
            throw new InvalidDataException($"a variable's header has {bytes} bytes, and the limit is {ArrayLimits.MaxHeaderBytes}");
        return source.Take((int)bytes);
    }

    /// <summary>Reads a header's element of one or more 32-bit integers.</summary>
    public long[] ReadIntegers()
    {
        var type = new NumberType('i', 4, isBigEndian);
        byte[] bytes = ReadBytes();
        if (bytes.Length == 0 || bytes.Length % type.Bytes != 0)
            throw new InvalidDataException("it is damaged: a variable's flags or dimensions are not valid");
        return [.. bytes.Chunk(type.Bytes).Select(word => (long)type.Decode(word))];
    }

    /// <summary>Reads the tag of an array's real or imaginary parts, which may be stored in a narrower type than its class.</summary>
    public NumberType ReadValuesTag(string name, long[] shape)
    {
        (MatFormat.Storage storage, long bytes) = ReadTag();
        (char kind, int size) = storage switch
        {
            MatFormat.Storage.Int8 => ('i', 1),
            MatFormat.Storage.UInt8 => ('u', 1),
            MatFormat.Storage.Int16 => ('i', 2),
            MatFormat.Storage.UInt16 => ('u', 2),
            MatFormat.Storage.Int32 => ('i', 4),
            MatFormat.Storage.UInt32 => ('u', 4),
            MatFormat.Storage.Int64 => ('i', 8),
            MatFormat.Storage.UInt64 => ('u', 8),
            MatFormat.Storage.Single => ('f', 4),
            MatFormat.Storage.Double => ('f', 8),
            _ => throw new InvalidDataException($"it is damaged: the values of variable {name} are not stored as numbers"),
        };
        if (bytes != shape.Aggregate((double)size, (product, length) => product * length))
            throw new InvalidDataException($"it is damaged: the values of variable {name} do not fit its shape");
        return new NumberType(kind, size, isBigEndian);
    }

    private uint ReadWord() => (uint)new NumberType('u', 4, isBigEndian).Decode(source.Take(4));
}
