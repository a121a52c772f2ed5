using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>A numeric array that grows by rows.</summary>
internal sealed class ArrayColumn<T>(SpooledArray array)
    where T : unmanaged
{
    public long Rows => array.Rows;

    /// <summary>The most rows that the file's format can hold.</summary>
    public long MaxRows => array.MaxRows;

    /// <summary>Appends any number of whole rows, each in row-major order.</summary>
    /// <exception cref="IOException">They would pass <see cref="MaxRows"/>. None is added, and the file can still be completed.</exception>
    public void Append(ReadOnlySpan<T> values)
    {
        long bytes = (long)values.Length * (typeof(T) == typeof(Complex) ? array.Type.ValueBytes : Unsafe.SizeOf<T>());
        if (bytes % array.RowBytes != 0)
            throw new ArgumentException($"{values.Length} numbers are not whole rows of {array.Name}.", nameof(values));

        int rows = (int)(bytes / array.RowBytes);
        if (typeof(T) == typeof(Complex))
            AppendAsSingles(MemoryMarshal.Cast<T, double>(values), rows);
        else
            array.Append(MemoryMarshal.AsBytes(values), rows);
    }

    /// <summary>Appends a row of one value.</summary>
    public void Append(T value) => Append(new ReadOnlySpan<T>(in value));

    private void AppendAsSingles(ReadOnlySpan<double> parts, int rows)
    {
        float[] singles = ArrayPool<float>.Shared.Rent(parts.Length);
        for (int i = 0; i < parts.Length; i++)
            singles[i] = (float)parts[i];
        array.Append(MemoryMarshal.AsBytes(singles.AsSpan(0, parts.Length)), rows);
        ArrayPool<float>.Shared.Return(singles);
    }
}
