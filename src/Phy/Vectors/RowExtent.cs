#if DEBUG
namespace Uwb.Sdr.Phy.Vectors;

/// <summary>The indices that a row may touch, padding included. The default is an unknown extent, which allows any.</summary>
internal readonly struct RowExtent(int first, int end)
{
    private readonly bool _isKnown = true;

    /// <summary>The same memory, counted from <paramref name="index"/>.</summary>
    public RowExtent From(int index) => _isKnown ? new RowExtent(first - index, end - index) : default;

    /// <exception cref="InvalidOperationException">Some of the elements lie outside.</exception>
    public void Check(nint index, int count)
    {
        if (_isKnown && (index < first || index + count > end))
            ThrowOutside(index, count);
    }

    private void ThrowOutside(nint index, int count) =>
        throw new InvalidOperationException($"Elements {index} to {index + count - 1} lie outside a row of {first} to {end - 1}.");
}
#endif
