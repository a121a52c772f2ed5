using System.Runtime.InteropServices;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>
/// Transposes a spooled array into a file, one tile at a time. Seen as a matrix of rows, each of its columns is one run in the file,
/// so a tile costs a read for each row (one in all, if it spans whole rows) and a write for each column.
/// </summary>
internal static class ColumnMajorWriter
{
    private const int MaxTileBytes = 1 << 23;
    private const int MaxTileColumns = 1024;

    /// <summary>Writes the real parts from the first offset, and any imaginary parts from the second.</summary>
    public static void Write(SpooledArray array, Stream file, long[] partOffsets)
    {
        if (array.Rows == 0 || array.RowValues == 0)
            return;
        Action<SpooledArray, Stream, long[]> write = array.Type.PartBytes switch
        {
            1 => WriteTiles<byte>,
            2 => WriteTiles<ushort>,
            4 => WriteTiles<uint>,
            _ => WriteTiles<ulong>,
        };
        write(array, file, partOffsets);
    }

    private static void WriteTiles<TPart>(SpooledArray array, Stream file, long[] partOffsets)
        where TPart : unmanaged
    {
        int maxColumns = Math.Min(array.RowValues, MaxTileColumns);
        int maxRows = (int)Math.Min(array.Rows, MaxTileBytes / Math.Max(maxColumns * array.Type.ValueBytes, 64));
        var parts = new TPart[maxRows * maxColumns * partOffsets.Length];
        var run = new TPart[maxRows];
        for (long row = 0; row < array.Rows; row += maxRows)
        {
            for (int column = 0; column < array.RowValues; column += maxColumns)
            {
                int rows = (int)Math.Min(maxRows, array.Rows - row);
                var tile = new Tile(row, rows, column, Math.Min(maxColumns, array.RowValues - column));
                ReadTile(array, tile, MemoryMarshal.AsBytes(parts.AsSpan()));
                for (int part = 0; part < partOffsets.Length; part++)
                    WriteTile<TPart>(array, tile, parts.AsSpan(part), run.AsSpan(0, rows), file, partOffsets[part]);
            }
        }
    }

    private static void ReadTile(SpooledArray array, Tile tile, Span<byte> buffer)
    {
        int widthBytes = tile.Columns * array.Type.ValueBytes;
        long offset = tile.FirstRow * array.RowBytes + (long)tile.FirstColumn * array.Type.ValueBytes;
        if (tile.Columns == array.RowValues)
        {
            array.Read(offset, buffer[..(tile.Rows * widthBytes)]);
            return;
        }

        for (int row = 0; row < tile.Rows; row++)
            array.Read(offset + row * array.RowBytes, buffer.Slice(row * widthBytes, widthBytes));
    }

    private static void WriteTile<TPart>(SpooledArray array, Tile tile, ReadOnlySpan<TPart> parts, Span<TPart> run, Stream file, long start)
        where TPart : unmanaged
    {
        int stride = array.Type.Parts;
        for (int column = 0; column < tile.Columns; column++)
        {
            for (int row = 0; row < run.Length; row++)
                run[row] = parts[(row * tile.Columns + column) * stride];

            long place = IndexOrder.ToColumnMajor(tile.FirstColumn + column, array.RowShape) * array.Rows + tile.FirstRow;
            long offset = start + place * array.Type.PartBytes;
            if (file.Position != offset)
                file.Position = offset;
            file.Write(MemoryMarshal.AsBytes(run));
        }
    }

    private readonly record struct Tile(long FirstRow, int Rows, int FirstColumn, int Columns);
}
