using System.Runtime.InteropServices;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Loopback.Kernels;

/// <summary>Rows of complex numbers whose planes start on cache lines, so that no vector straddles two.</summary>
internal sealed class AlignedRows
{
    private const int LineFloats = 16;

    private readonly float[] _store;
    private readonly int _origin, _stride;

    /// <summary>Allocates rows of zeros, whose length is a multiple of 16.</summary>
    public AlignedRows(int rows, int length)
    {
        Length = length;

        // Planes a power of two apart would compete for the same sets of the cache.
        _stride = length + 5 * LineFloats;
        _store = GC.AllocateArray<float>(2 * rows * _stride + LineFloats, pinned: true);
        _origin = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_store, 0) / sizeof(float) & (LineFloats - 1));
    }

    public int Length { get; }

    public Span<float> Re(int row) => _store.AsSpan(_origin + 2 * row * _stride, Length);

    public Span<float> Im(int row) => _store.AsSpan(_origin + (2 * row + 1) * _stride, Length);

    /// <summary>Sets a row's first <paramref name="size"/> values: the samples from <paramref name="at"/>, and zeros around them.</summary>
    public void Set(int row, int size, int at, ReadOnlySpan<float> re, ReadOnlySpan<float> im)
    {
        Place(re, Re(row)[..size], at);
        Place(im, Im(row)[..size], at);
    }

    private static void Place(ReadOnlySpan<float> values, Span<float> plane, int at)
    {
        plane[..at].Clear();
        Planes.Copy(values, plane[at..]);
        plane[(at + values.Length)..].Clear();
    }
}
