namespace Uwb.Sdr.Phy.Vectors;

/// <summary>A table of 128-element complex rows, such as the tones of each symbol on each antenna.</summary>
internal sealed class RowGrid(int rows, int columns = 1)
{
    public const int RowLength = 128;

    // A plane of real parts and then one of imaginary parts.
    private const int RowFloats = 2 * RowLength;

    private static readonly int[] Indices = [.. Enumerable.Range(0, 256)];

    private AlignedFloats _floats = new(rows * columns * RowFloats);

    public RowGrid()
        : this(1)
    {
    }

    public int Rows { get; private set; } = rows;

    public int Columns { get; private set; } = columns;

    public ComplexRow this[int row, int column = 0]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ref float first = ref _floats.Slice((row * Columns + column) * RowFloats, RowFloats)[0];
#if DEBUG
            int laterRows = Rows * Columns - (row * Columns + column) - 1;
            var extent = new RowExtent(0, RowLength, Math.Max(laterRows, 0), RowFloats);
            return new ComplexRow(ref first, ref Unsafe.Add(ref first, RowLength)) { Extent = extent };
#else
            return new ComplexRow(ref first, ref Unsafe.Add(ref first, RowLength));
#endif
        }
    }

    /// <summary>How many floats a row lies after the first, for a kernel that keeps a list of rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Offset(int row, int column)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)(row * Columns + column), (uint)(Rows * Columns));
        return (row * Columns + column) * RowFloats;
    }

    /// <summary>Consecutive rows, for a method that takes a list of them.</summary>
    public static ReadOnlySpan<int> Range(int first, int count) => Indices.AsSpan(first, count);

    /// <summary>Changes the shape. The contents are then undefined, but finite if they were before.</summary>
    public void Reshape(int rows, int columns)
    {
        _floats.Reserve(rows * columns * RowFloats);
        Rows = rows;
        Columns = columns;
    }

    /// <summary>Copies every column of a row to a grid with as many.</summary>
    public void CopyRow(int row, RowGrid destination, int destinationRow)
    {
        int length = Columns * RowFloats;
        _floats.Slice(row * length, length).CopyTo(destination._floats.Slice(destinationRow * length, length));
    }

    public void Clear() => _floats.Slice(0, Rows * Columns * RowFloats).Clear();
}
