using System.Runtime.InteropServices;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Pipeline.Stretches;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Benchmarks;

/// <summary>A 16-bit recording held in memory, to be played over and over.</summary>
internal sealed class SamplesInMemory
{
    private readonly SamplePage _page;
    private readonly SampleLayout _layout;

    /// <summary>Reads a whole recording into a layout.</summary>
    public SamplesInMemory(RecordingReader recording, SampleLayout layout)
    {
        Info = recording.Info;
        RandomAccessSamples file = recording.Stored.Split()!;
        _layout = layout;
        _page = new SamplePage(layout, (int)file.Length);
        using var reader = new RandomAccessSamples.Reader(file);
        if (layout.Encoding == SampleEncoding.Int16Interleaved)
        {
            reader.ReadStored(0, MemoryMarshal.AsBytes(_page.Slice(0, 0, _page.Capacity)));
            return;
        }

        var block = new PageBlock(layout);
        for (int done = 0; done < Length; done += SampleBlock.DefaultCapacity)
            reader.Read(done, block.Over(_page, done, Math.Min(SampleBlock.DefaultCapacity, Length - done)));
    }

    public StreamInfo Info { get; }

    public int Length => _page.Capacity;

    /// <summary>For workers to read where they lie.</summary>
    public StoredSamples AsStored(long passes) => new(_layout, passes * Length, () => new Loader(_page));

    /// <summary>As a source that copies them into each block, as a radio's driver or a user's own source does.</summary>
    public ISampleSource AsSource(long passes) => new Source(this, passes * Length);

    private sealed class Loader(SamplePage page) : IPageLoader
    {
        public SamplePage Load(long sample) => page.At(sample - sample % page.Capacity);

        public void Release(SamplePage passed)
        {
        }

        public void Dispose()
        {
        }
    }

    private sealed class Source(SamplesInMemory memory, long length) : IInt16Source
    {
        private readonly PageBlock _held = new(memory._layout);
        private long _position;

        public StreamInfo Info => memory.Info;

        public double? Int16FullScale => memory._layout.Encoding == SampleEncoding.Int16 ? memory._layout.FullScale : null;

        public bool Read(SampleBlock block, CancellationToken cancellationToken)
        {
            if (_position == length)
                return false;
            block.CopyFrom(_held.Over(memory._page, 0, memory.Length), (int)(_position % memory.Length));
            _position += block.Count;
            return true;
        }
    }
}
