namespace Uwb.Sdr.Radio.Arrays;

/// <summary>An array that waits to be written: whole rows, little-endian, in row-major order. It owns the stream that holds them.</summary>
internal sealed class SpooledArray(string name, StoredType type, int[] rowShape, Stream spool, long maxBytes) : IDisposable
{
    private bool _isClosed;

    public string Name => name;

    public StoredType Type => type;

    /// <summary>For text, the width.</summary>
    public int[] RowShape => rowShape;

    /// <summary>Whether it is one value or one string, and so has no axis of rows in NumPy.</summary>
    public bool IsScalar { get; init; }

    public int RowValues { get; } = rowShape.Aggregate(1, (product, length) => checked(product * length));

    public long RowBytes => (long)RowValues * type.ValueBytes;

    public long Rows { get; private set; }

    public long MaxRows => maxBytes / Math.Max(RowBytes, 1);

    /// <summary>Adds all the rows or, past the limit, none of them.</summary>
    public void Append(ReadOnlySpan<byte> bytes, int rows)
    {
        ObjectDisposedException.ThrowIf(_isClosed, this);
        if (rows > MaxRows - Rows)
            throw new IOException($"Variable {name} would pass the 2 GB that a MAT-file allows; use .npz instead.");

        // A read, or a write that failed, may have left the position elsewhere.
        MoveTo(Rows * RowBytes);
        spool.Write(bytes);
        Rows += rows;
    }

    public void Read(long offset, Span<byte> buffer)
    {
        MoveTo(offset);
        spool.ReadExactly(buffer);
    }

    public void Dispose()
    {
        _isClosed = true;
        try
        {
            spool.Dispose();
        }
        catch (IOException)
        {
            // The disk had no room for buffered rows, which are no longer needed.
        }
    }

    // A seek empties the stream's buffer, so none is made without need.
    private void MoveTo(long offset)
    {
        if (spool.Position != offset)
            spool.Position = offset;
    }
}
