namespace Uwb.Sdr.Radio.Arrays;

/// <summary>
/// The codes of a level 5 MAT-file (MathWorks, "MAT-File Format", chapter 1). After its header the file is a run of elements,
/// each a tag (type and length) and data. A variable is a matrix element, whose data are elements too: flags, dimensions, name, values.
/// </summary>
internal static class MatFormat
{
    public const int HeaderBytes = 128;

    /// <summary>Where the header has its version, and then two letters that show the byte order.</summary>
    public const int VersionOffset = 124;

    public const int TagBytes = 8;
    public const uint ComplexFlag = 0x800;
    public const uint LogicalFlag = 0x200;

    /// <summary>How an element's data are stored.</summary>
    public enum Storage : uint
    {
        Int8 = 1,
        UInt8 = 2,
        Int16 = 3,
        UInt16 = 4,
        Int32 = 5,
        UInt32 = 6,
        Single = 7,
        Double = 9,
        Int64 = 12,
        UInt64 = 13,
        Matrix = 14,
        Compressed = 15,
        Utf16 = 17,
    }

    /// <summary>What a variable is to MATLAB. All from <see cref="Double"/> to <see cref="UInt64"/> are numeric.</summary>
    public enum Class : byte
    {
        Cell = 1,
        Struct = 2,
        Object = 3,
        Char = 4,
        Sparse = 5,
        Double = 6,
        Single = 7,
        UInt8 = 9,
        Int32 = 12,
        Int64 = 14,
        UInt64 = 15,
        Function = 16,
        Opaque = 17,
    }

    /// <summary>The length of an element's data with its padding.</summary>
    public static long Padded(long bytes) => (bytes + 7) & ~7L;
}
