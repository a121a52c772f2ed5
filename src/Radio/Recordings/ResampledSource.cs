using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>A stream at another sample rate, with no delay: output m is input m·ratio.</summary>
internal sealed class ResampledSource : ISampleSource
{
    /// <summary>The most input samples for each output.</summary>
    public const double MaxRatio = 100;

    private readonly ISampleSource _source;
    private readonly Resampler _resampler;
    private readonly SampleBlock _input;
    private readonly Planes _output;
    private readonly double _ratio;
    private long _lost;
    private bool _ended;

    public ResampledSource(ISampleSource source, StreamInfo info)
    {
        _source = source;
        Info = info;
        _ratio = source.Info.SampleRateHz / info.SampleRateHz;

        // A pulse of 48 samples at the lower rate. A table's length is a multiple of 16.
        int pulseLength = 16 * (int)Math.Ceiling(3 * Math.Max(_ratio, 1));
        var sinc = new SincTable(pulseLength, bandwidth: Math.Min(1 / _ratio, 1));
        _input = new SampleBlock(info.Channels);
        _output = new Planes(info.Channels, SampleBlock.DefaultCapacity);
        _resampler = new Resampler(info.Channels, _input.Capacity, sinc, _ratio);
    }

    public StreamInfo Info { get; }

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        int max = Math.Min(block.Capacity, _output.Capacity);
        int count = _resampler.Take(_output, max);
        while (count == 0)
        {
            if (_ended)
                return false;
            Refill(cancellationToken);
            count = _resampler.Take(_output, max);
        }

        block.Reset(count);
        block.LostBefore = _lost;
        _lost = 0;
        for (int channel = 0; channel < Info.Channels; channel++)
            _output.Interleave(channel, 0, block[channel]);
        return true;
    }

    // After the source's last block come the zeros that bring its last samples out.
    private void Refill(CancellationToken cancellationToken)
    {
        _ended = !_source.Read(_input, cancellationToken);
        if (_ended)
        {
            _resampler.Buffer.Clear(_resampler.Held, _resampler.Latency);
            _resampler.Held += _resampler.Latency;
            return;
        }

        for (int channel = 0; channel < Info.Channels; channel++)
            _resampler.Buffer.Deinterleave(channel, _resampler.Held, _input[channel]);
        _resampler.Held += _input.Count;
        _lost += (long)Math.Ceiling(_input.LostBefore / _ratio);
    }
}
