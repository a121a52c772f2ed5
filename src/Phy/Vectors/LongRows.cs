namespace Uwb.Sdr.Phy.Vectors;

/// <summary>
/// Complex rows of any one length, such as spectra. Each plane has a margin of zeros on both sides, which a kernel may read.
/// </summary>
internal sealed class LongRows(int length)
{
    /// <summary>One vector of the widest kind.</summary>
    public const int Margin = 16;

    private readonly int _stride = AlignedFloats.PlaneStride(length + Margin);
    private AlignedFloats _floats = new(0);

    public LongRows(int length, int rows)
        : this(length) => Reserve(rows);

    public int Length => length;

    public ComplexRow this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ref float re = ref _floats.Slice(Margin + 2 * row * _stride, 2 * _stride)[0];
            return new ComplexRow(ref re, ref Unsafe.Add(ref re, _stride), length + Margin, before: Margin);
        }
    }

    /// <summary>Makes room for so many rows. Growing zeroes the contents.</summary>
    public void Reserve(int rows) => _floats.Reserve(Margin + 2 * rows * _stride);

    /// <summary>A row's real plane.</summary>
    public Span<float> Real(int row) => _floats.Slice(Margin + 2 * row * _stride, length);
}
