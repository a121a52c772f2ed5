using System.Runtime.InteropServices;
using System.Text;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>Writes a level 5 MAT-file, little-endian and not compressed.</summary>
internal static class MatWriter
{
    /// <summary>MATLAB loads a variable of less than 2^31 bytes, of which its header takes a few hundred at most.</summary>
    public const long MaxValueBytes = int.MaxValue - 1024;

    private const string Description = "MATLAB 5.0 MAT-file, written by Uwb.Sdr";
    private const int DescriptionBytes = 116;

    public static void Write(Stream file, IEnumerable<SpooledArray> arrays)
    {
        file.Write(Encoding.ASCII.GetBytes(Description.PadRight(DescriptionBytes)));
        file.Write(new byte[MatFormat.VersionOffset - DescriptionBytes]);
        file.Write([0, 1, (byte)'I', (byte)'M']);
        foreach (SpooledArray array in arrays)
            WriteVariable(file, array);
    }

    private static void WriteVariable(Stream file, SpooledArray array)
    {
        StoredType type = array.Type;
        int[] shape = array.RowShape is [] ? [(int)array.Rows, 1] : [(int)array.Rows, .. array.RowShape];
        uint[] flags = [type.Flags | (uint)type.Class, 0];
        byte[] header =
        [
            .. Element(MatFormat.Storage.UInt32, MemoryMarshal.AsBytes(flags.AsSpan())),
            .. Element(MatFormat.Storage.Int32, MemoryMarshal.AsBytes(shape.AsSpan())),
            .. Element(MatFormat.Storage.Int8, Encoding.ASCII.GetBytes(array.Name)),
        ];
        long partBytes = array.Rows * array.RowValues * type.PartBytes;
        long elementBytes = MatFormat.TagBytes + MatFormat.Padded(partBytes);
        file.Write(Tag(MatFormat.Storage.Matrix, header.Length + type.Parts * elementBytes));
        file.Write(header);

        // The real parts are one element and the imaginary parts another. Each is laid out as zeros, and then filled.
        long[] partOffsets = new long[type.Parts];
        for (int part = 0; part < type.Parts; part++)
        {
            file.Write(Tag(type.Storage, partBytes));
            partOffsets[part] = file.Position;
            file.SetLength(file.Position + MatFormat.Padded(partBytes));
            file.Seek(0, SeekOrigin.End);
        }

        ColumnMajorWriter.Write(array, file, partOffsets);
        file.Seek(0, SeekOrigin.End);
    }

    private static byte[] Tag(MatFormat.Storage storage, long bytes) =>
        [.. BitConverter.GetBytes((uint)storage), .. BitConverter.GetBytes((uint)bytes)];

    private static byte[] Element(MatFormat.Storage storage, ReadOnlySpan<byte> data)
    {
        // Up to four bytes share a tag's eight with their type and length.
        if (data.Length <= 4)
            return [(byte)storage, 0, (byte)data.Length, 0, .. data, .. new byte[4 - data.Length]];
        return [.. Tag(storage, data.Length), .. data, .. new byte[MatFormat.Padded(data.Length) - data.Length]];
    }
}
