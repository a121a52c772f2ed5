using System.IO.Compression;
using System.Text;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>Reads a level 5 MAT-file, which MATLAB's <c>save -v6</c> and <c>save -v7</c> write.</summary>
internal sealed class MatReader(bool isBigEndian, Func<string, bool> wanted, ArrayFileContents contents)
{
    public static void Read(Stream file, Func<string, bool> wanted, ArrayFileContents contents)
    {
        using var header = new ByteSection(file, file.Length);
        bool isBigEndian = header.Take(MatFormat.HeaderBytes)[^1] == 'I';
        var reader = new MatReader(isBigEndian, wanted, contents);
        while (file.Position < file.Length)
            reader.ReadElement(file);
    }

    private static string Kind(MatFormat.Class matClass) => matClass switch
    {
        >= MatFormat.Class.Double and <= MatFormat.Class.UInt64 => ArrayVariable.Numeric,
        MatFormat.Class.Char => ArrayVariable.Text,
        MatFormat.Class.Cell => "a cell array",
        MatFormat.Class.Struct => "a struct",
        MatFormat.Class.Sparse => "a sparse matrix",
        MatFormat.Class.Function => "a function handle",
        MatFormat.Class.Object or MatFormat.Class.Opaque => "an object",
        _ => "of an unknown class",
    };

    private void ReadElement(Stream file)
    {
        using var element = new ByteSection(file, file.Length - file.Position);
        (MatFormat.Storage storage, long bytes) = new MatElementReader(element, isBigEndian).ReadTag();
        element.EndAfter(bytes);
        long end = file.Position + bytes;
        if (storage == MatFormat.Storage.Compressed)
            ReadCompressed(element);
        else
            ReadVariable(storage, element);
        file.Position = end;
    }

    private void ReadCompressed(ByteSection element)
    {
        using var decoder = new ZLibStream(element, CompressionMode.Decompress, leaveOpen: true);
        using var unpacked = ByteSection.Unpacked(decoder, element.Remaining);
        (MatFormat.Storage storage, long bytes) = new MatElementReader(unpacked, isBigEndian).ReadTag();
        unpacked.EndAfter(bytes);
        ReadVariable(storage, unpacked);
    }

    private void ReadVariable(MatFormat.Storage storage, ByteSection source)
    {
        if (storage != MatFormat.Storage.Matrix)
            throw new InvalidDataException("it is damaged: an element that should be a variable is not one");

        var elements = new MatElementReader(source, isBigEndian);
        long flags = elements.ReadIntegers()[0];
        var matClass = (MatFormat.Class)(flags & 0xFF);

        // An opaque object, such as a string or a table, has no dimensions before its name.
        long[] shape = matClass == MatFormat.Class.Opaque ? [] : elements.ReadIntegers();
        string name = Encoding.UTF8.GetString(elements.ReadBytes());

        // MATLAB keeps the insides of all objects in one variable without a name.
        if (name.Length == 0)
            return;
        string kind = Kind(matClass);
        contents.List(name, kind);
        if (kind != ArrayVariable.Numeric || !wanted(name))
            return;

        bool isComplex = (flags & MatFormat.ComplexFlag) != 0;
        NumberType realType = elements.ReadValuesTag(name, shape);
        NumericArray array = contents.Allocate(name, shape, isComplex, realType.Bytes, source);
        ValueReader.Read(source, realType, ValueReader.Parts.Real, isColumnMajor: true, array);
        if (isComplex)
            ValueReader.Read(source, elements.ReadValuesTag(name, shape), ValueReader.Parts.Imaginary, isColumnMajor: true, array);
        source.Finish();
    }
}
