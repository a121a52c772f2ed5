namespace Uwb.Sdr.Radio.Arrays;

/// <summary>Converts between row-major order, where the last index runs fastest, and column-major, where the first does.</summary>
internal static class IndexOrder
{
    /// <summary>The row-major place of the value at a column-major place.</summary>
    public static int ToRowMajor(int place, ReadOnlySpan<int> shape)
    {
        int result = 0;
        foreach (int length in shape)
        {
            result = result * length + place % length;
            place /= length;
        }

        return result;
    }

    /// <summary>The column-major place of the value at a row-major place.</summary>
    public static int ToColumnMajor(int place, ReadOnlySpan<int> shape)
    {
        int result = 0;
        for (int axis = shape.Length - 1; axis >= 0; axis--)
        {
            result = result * shape[axis] + place % shape[axis];
            place /= shape[axis];
        }

        return result;
    }
}
