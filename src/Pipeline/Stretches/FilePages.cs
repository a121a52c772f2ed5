using System.Runtime.InteropServices;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Pipeline.Stretches;

/// <summary>
/// Loads pages from a recording. 16-bit samples stay 16-bit, and are read straight into the page where the kernels can take
/// them so.
/// </summary>
internal sealed class FilePages : IPageLoader
{
    // A few pages hold a frame, and still fit in a core's own cache.
    private const int PageSamples = 1 << 13;

    private readonly RandomAccessSamples _file;
    private readonly RandomAccessSamples.Reader _reader;
    private readonly SampleLayout _layout;
    private readonly PagePool _pool;
    private readonly PageBlock _block;

    private FilePages(RandomAccessSamples file, SampleLayout layout)
    {
        _file = file;
        _layout = layout;
        _reader = new RandomAccessSamples.Reader(file);
        _pool = new PagePool(layout, PageSamples);
        _block = new PageBlock(layout);
    }

    public static StoredSamples Of(RandomAccessSamples file, int oversample)
    {
        int antennas = file.Channels;
        SampleLayout layout = file.IsInt16 ? SampleLayout.OfInt16File(antennas, oversample) : new SampleLayout(antennas);
        return new StoredSamples(layout, file.Length, () => new FilePages(file, layout), file.Stop);
    }

    public SamplePage Load(long sample)
    {
        SamplePage page = _pool.Rent(sample);
        int count = (int)Math.Min(PageSamples, _file.Length - sample);
        if (_layout is { Encoding: not SampleEncoding.Float, Planes: 1 })
            _reader.ReadStored(sample, MemoryMarshal.AsBytes(page.Slice(0, sample, count)));
        else
            _reader.Read(sample, _block.Over(page, sample, count));
        return page;
    }

    public void Release(SamplePage page) => _pool.Return(page);

    public void Dispose() => _reader.Dispose();
}
