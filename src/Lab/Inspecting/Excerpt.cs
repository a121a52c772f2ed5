using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Inspecting;

/// <summary>A short stretch of a stream held in memory, which can be read again and again, or altered.</summary>
internal sealed class Excerpt(SampleBlock samples, StreamInfo info)
{
    public SampleBlock Samples => samples;

    /// <summary>Reads up to <paramref name="count"/> samples from <paramref name="first"/>, which counts lost samples too.</summary>
    public static Excerpt Take(ISampleSource source, long first, int count, CancellationToken cancellationToken)
    {
        var block = new SampleBlock(source.Info.Channels);
        var kept = new SampleBlock(source.Info.Channels, count);
        long position = 0;
        while (kept.Count < count && source.Read(block, cancellationToken))
        {
            position += block.LostBefore;
            if (position + block.Count > first)
                kept.Append(block, (int)Math.Max(first - position, 0));
            position += block.Count;
        }

        return new Excerpt(kept, source.Info);
    }

    /// <summary>The samples, with I and Q exchanged if asked, and then moved down in frequency.</summary>
    public ISampleSource Play(bool swapIq, double cyclesPerSample) =>
        new TappedSource(new Player(samples, info), new SpectrumFix(info.Channels, swapIq, cyclesPerSample).Apply);

    private sealed class Player(SampleBlock samples, StreamInfo info) : ISampleSource
    {
        private int _position;

        public StreamInfo Info => info;

        public bool Read(SampleBlock block, CancellationToken cancellationToken)
        {
            cancellationToken.ThrowIfCancellationRequested();
            block.CopyFrom(samples, _position);
            _position += block.Count;
            return block.Count > 0;
        }
    }
}
