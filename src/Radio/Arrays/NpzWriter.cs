using System.IO.Compression;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>Writes a .npz as <c>numpy.savez</c> does, without compression: noisy floats hardly shrink.</summary>
internal static class NpzWriter
{
    private const int BlockBytes = 1 << 16;

    // Zip's earliest date, so that the same arrays give the same file.
    private static readonly DateTimeOffset FixedDate = new(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static void Write(Stream file, IEnumerable<SpooledArray> arrays)
    {
        byte[] block = new byte[BlockBytes];
        using var archive = new ZipArchive(file, ZipArchiveMode.Create, leaveOpen: true);
        foreach (SpooledArray array in arrays)
        {
            ZipArchiveEntry entry = archive.CreateEntry($"{array.Name}.npy", CompressionLevel.NoCompression);
            entry.LastWriteTime = FixedDate;
            using Stream member = entry.Open();
            Header(array).Write(member);

            long bytes = array.Rows * array.RowBytes;
            for (long offset = 0; offset < bytes; offset += BlockBytes)
            {
                Span<byte> part = block.AsSpan(0, (int)Math.Min(BlockBytes, bytes - offset));
                array.Read(offset, part);
                member.Write(part);
            }
        }
    }

    private static NpyHeader Header(SpooledArray array)
    {
        long[] rows = array.IsScalar ? [] : [array.Rows];
        if (array.Type.IsText)
            return new NpyHeader($"{array.Type.Dtype}{array.RowValues}", IsColumnMajor: false, rows);
        return new NpyHeader(array.Type.Dtype, IsColumnMajor: false, [.. rows, .. array.RowShape]);
    }
}
