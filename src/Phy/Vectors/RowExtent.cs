#if DEBUG
namespace Uwb.Sdr.Phy.Vectors;

/// <summary>The indices that a row may touch, padding included. The default is an unknown extent, which allows any.</summary>
/// <param name="first">The lowest index.</param>
/// <param name="end">The one after the highest.</param>
/// <param name="laterRows">How many like rows follow it, which a kernel may reach through the same view.</param>
/// <param name="rowStride">How many floats each of those lies after the one before.</param>
internal readonly struct RowExtent(int first, int end, int laterRows = 0, int rowStride = 1)
{
    private readonly bool _isKnown = true;

    /// <summary>The same memory, counted from <paramref name="index"/>.</summary>
    public RowExtent From(int index) => _isKnown ? new RowExtent(first - index, end - index, laterRows, rowStride) : default;

    /// <exception cref="InvalidOperationException">The elements do not all lie in one row.</exception>
    public void Check(nint index, int count)
    {
        if (_isKnown && (index < first || index + count > end))
            CheckLaterRows(index, count);
    }

    private void CheckLaterRows(nint index, int count)
    {
        nint row = Math.Min((index - first) / rowStride, laterRows);
        if (index < first || index - row * rowStride + count > end)
            throw new InvalidOperationException($"Elements {index} to {index + count - 1} lie outside a row of {first} to {end - 1}.");
    }
}
#endif
