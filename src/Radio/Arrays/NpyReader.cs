using System.Globalization;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>Reads one NumPy array: a .npy file, or a member of a .npz.</summary>
internal static class NpyReader
{
    /// <summary>Lists the array, and reads it if it is wanted and numeric. Returns whether it was read.</summary>
    public static bool Read(ByteSection source, string name, bool isWanted, ArrayFileContents contents)
    {
        var header = NpyHeader.Read(source);
        (string kind, string? remedy) = Classify(header.Dtype);
        contents.List(name, kind);
        if (isWanted && remedy is not null)
            throw new InvalidDataException($"{ArrayFileContents.Describe(name)} is {kind}; {remedy}");
        if (!isWanted || kind != ArrayVariable.Numeric)
            return false;

        bool isComplex = header.Dtype[1] == 'c';
        NumberType type = PartType(header.Dtype);
        NumericArray array = contents.Allocate(name, header.Shape, isComplex, isComplex ? 2 * type.Bytes : type.Bytes, source);
        ValueReader.Read(source, type, isComplex ? ValueReader.Parts.Interleaved : ValueReader.Parts.Real, header.IsColumnMajor, array);
        return true;
    }

    // A kind with a remedy may hold the numbers that the caller asks for, so it is refused rather than passed over.
    private static (string Kind, string? Remedy) Classify(string dtype) => dtype switch
    {
        NpyHeader.Structured => ("a structured array", "save each field as a plain array"),
        [_, 'O', ..] => ("a pickled object array", "pickles can run code and are never loaded, so save a plain numeric array"),
        [_, 'U' or 'S', ..] => (ArrayVariable.Text, null),
        [_, 'M' or 'm', ..] => ("a date or time", null),
        _ when PartType(dtype).IsSupported => (ArrayVariable.Numeric, null),
        _ => ($"of dtype {dtype}", "convert it with astype(complex) or astype(float)"),
    };

    private static NumberType PartType(string dtype)
    {
        if (!int.TryParse(dtype.AsSpan(2), NumberStyles.None, CultureInfo.InvariantCulture, out int bytes))
            return default;
        bool isBigEndian = dtype[0] == '>';
        if (dtype[1] == 'c' && bytes is 8 or 16)
            return new NumberType('f', bytes / 2, isBigEndian);
        return new NumberType(dtype[1], bytes, isBigEndian);
    }
}
