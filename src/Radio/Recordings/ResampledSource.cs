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
        (_source, Info, _ratio) = (source, info, source.Info.SampleRateHz / info.SampleRateHz);
        var sinc = new SincTable(16 * (int)Math.Ceiling(3 * Math.Max(_ratio, 1)), Math.Min(1 / _ratio, 1));
        _input = new SampleBlock(info.Channels);
        _output = new Planes(info.Channels, SampleBlock.DefaultCapacity);
        _resampler = new Resampler(info.Channels, _input.Capacity, sinc, _ratio);
    }

    public StreamInfo Info { get; }

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        int count;
        while ((count = _resampler.Take(_output, Math.Min(block.Capacity, _output.Capacity))) == 0)
        {
            if (_ended)
                return false;
            _ended = !_source.Read(_input, cancellationToken);
            if (_ended)
                _resampler.Buffer.Clear(_resampler.Held, _resampler.Latency);
            for (int channel = 0; channel < Info.Channels && !_ended; channel++)
                _resampler.Buffer.Deinterleave(channel, _resampler.Held, _input[channel]);
            _resampler.Held += _ended ? _resampler.Latency : _input.Count;
            _lost += _ended ? 0 : (long)Math.Ceiling(_input.LostBefore / _ratio);
        }

        block.Reset(count);
        block.LostBefore = _lost;
        _lost = 0;
        for (int channel = 0; channel < Info.Channels; channel++)
            _output.Interleave(channel, 0, block[channel]);
        return true;
    }
}
