namespace Uwb.Sdr.Phy.Vectors;

/// <summary>A growable buffer of floats that starts on a cache line, so that no aligned vector straddles two.</summary>
internal struct AlignedFloats
{
    public const int CacheLineBytes = 64;
    public const int CacheLineFloats = CacheLineBytes / sizeof(float);

    private float[] _array;
    private int _offset;

    public AlignedFloats(int length) => Allocate(length);

    public int Length { get; private set; }

    /// <summary>Makes room for <paramref name="length"/> floats. Growing zeroes the contents.</summary>
    public void Reserve(int length)
    {
        if (length > Length)
            Allocate(Math.Max(length, Length + Length / 4));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Span<float> Slice(int start, int length) => _array.AsSpan(_offset + start, length);

    public void ReserveVectors(int count) => Reserve(count * Vector<float>.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Span<Vector<float>> Vectors(int start, int count) =>
        MemoryMarshal.Cast<float, Vector<float>>(Slice(start * Vector<float>.Count, count * Vector<float>.Count));

    /// <summary>The whole buffer as bytes.</summary>
    public readonly Span<sbyte> Bytes => MemoryMarshal.Cast<float, sbyte>(Slice(0, Length));

    /// <summary>The index of the first element of a pinned array that starts a cache line.</summary>
    public static int FirstAligned(float[] pinned)
    {
        nint address = Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0);
        return (int)(-address & (CacheLineBytes - 1)) / sizeof(float);
    }

    /// <summary>
    /// The floats from one plane to the next, for planes of at least <paramref name="length"/>. It is an odd number of cache lines,
    /// which keeps the planes out of each other's cache sets.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int PlaneStride(int length)
    {
        int cacheLines = (length + CacheLineFloats - 1) / CacheLineFloats;
        return (cacheLines | 1) * CacheLineFloats;
    }

    [System.Diagnostics.CodeAnalysis.MemberNotNull(nameof(_array))]
    private void Allocate(int length)
    {
        _array = GC.AllocateArray<float>(length + CacheLineFloats, pinned: true);
        _offset = FirstAligned(_array);
        Length = length;
    }
}
