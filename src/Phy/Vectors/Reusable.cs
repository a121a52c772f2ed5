namespace Uwb.Sdr.Phy.Vectors;

/// <summary>Arrays that are reused from frame to frame, and only ever grow.</summary>
internal static class Reusable
{
    /// <summary>So many elements of an array, which is replaced if it is too short. Their contents are undefined.</summary>
    public static Span<T> Rent<T>(ref T[] buffer, int length)
    {
        if (buffer.Length < length)
            buffer = new T[length];
        return buffer.AsSpan(0, length);
    }
}
