using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline.Stretches;

/// <summary>
/// Shows a part of a page as a <see cref="SampleBlock"/>, so that a source writes its samples where the receiver will read
/// them.
/// </summary>
internal sealed class PageBlock(SampleLayout layout)
{
    private readonly SampleBlock _block =
        new(layout.Antennas, capacity: 1, layout.Encoding == SampleEncoding.Float ? null : layout.FullScale);

    /// <summary>The block, over so many samples of a page. It is valid until the next call.</summary>
    public SampleBlock Over(SamplePage page, long sample, int capacity)
    {
        _block.Borrow(page.Words, page.IndexOf(sample), page.PlaneStride, capacity);
        return _block;
    }
}
