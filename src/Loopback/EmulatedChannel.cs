using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Loopback;

/// <summary>
/// A stream as a receiver would hear it: multipath, delay and sample clock, the oscillator, then each antenna's noise and
/// front end. It adds no latency of its own, and runs on until the last echo has arrived.
/// </summary>
public sealed class EmulatedChannel : ISampleSource
{
    private const int History = MultipathFilter.MaxTaps, Capacity = SampleBlock.DefaultCapacity;

    // The middle of band group 1. A stream at any other frequency outside the UWB range is given this channel too.
    private const double DefaultCarrierHz = 3960e6, LowestCarrierHz = 3.1e9;

    private readonly ISampleSource _source;
    private readonly ChannelSettings _settings;
    private readonly ChannelRealization _realization;
    private readonly MultipathFilter _filter;
    private readonly Resampler _clock;
    private readonly Oscillator _oscillator;
    private readonly FrontEnd[] _frontEnds;
    private readonly Rng _channelRng;
    private readonly SampleBlock _block;
    private readonly Planes _input, _output;
    private long _time, _silence, _lost;
    private bool _anyFrame, _ended;

    /// <summary>Puts a channel after a source, which may have any number of antennas.</summary>
    /// <exception cref="ArgumentException">A setting is out of range.</exception>
    public EmulatedChannel(ISampleSource source, ChannelSettings settings)
    {
        settings.Check();
        (source as RecordingReader)?.Stored.MarksFrames = true;
        (_source, _settings, Info) = (source, settings, source.Info with { Channels = settings.ReceiveAntennas });
        _channelRng = new Rng(settings.Seed);
        _realization = new ChannelRealization(settings, source.Info.Channels);
        _filter = new MultipathFilter(_realization, Info.Oversample, Info.SampleRateHz, settings.DopplerHz);
        _silence = (long)settings.DelaySamples;
        _clock = new Resampler(Info.Channels, Capacity, SincTable.For(Info.Oversample), 1 + settings.ClockOffsetPpm * 1e-6, settings.DelaySamples - _silence);
        _clock.Discard(_filter.Lead);
        _oscillator = new Oscillator(settings.CarrierOffsetHz, settings.PhaseNoiseHz, Info.SampleRateHz, Capacity, new Rng(settings.Seed, 1));
        _frontEnds = [.. Enumerable.Range(0, Info.Channels).Select(antenna => new FrontEnd(settings, Info.Oversample, new Rng(settings.Seed, 2 + (ulong)antenna)))];
        _block = new SampleBlock(source.Info.Channels);
        _input = new Planes(source.Info.Channels, History + Capacity);
        _output = new Planes(Info.Channels, Capacity);
        Redraw();
    }

    /// <inheritdoc/>
    public StreamInfo Info { get; }

    /// <summary>A factor on everything that comes out.</summary>
    internal float Gain { get; init; } = 1;

    /// <inheritdoc/>
    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        block.RequireChannels(Info.Channels);
        int max = Math.Min(block.Capacity, Capacity), count = (int)Math.Min(_silence, max);
        _silence -= count;
        _output.Clear(0, count);
        while (count == 0 && (count = _clock.Take(_output, max)) == 0)
        {
            if (_ended)
                return false;
            Feed(cancellationToken);
        }

        block.Reset(count);
        (block.LostBefore, _lost) = (_lost, 0);
        _oscillator.Apply(_output, count);
        for (int antenna = 0; antenna < _frontEnds.Length; antenna++)
        {
            _frontEnds[antenna].Apply(_output.Re(antenna).AsSpan(0, count), _output.Im(antenna).AsSpan(0, count));
            _output.Interleave(antenna, 0, block[antenna]);
            if (Gain != 1)
                System.Numerics.Tensors.TensorPrimitives.Multiply(block[antenna], Gain, block[antenna]);
        }

        return true;
    }

    private void Redraw()
    {
        _realization.Draw(_channelRng);
        _filter.Load(Info.FrequencyHz >= LowestCarrierHz ? Info.FrequencyHz.Value : DefaultCarrierHz);
    }

    private void Feed(CancellationToken cancellationToken)
    {
        int count;
        if (_source.Read(_block, cancellationToken))
        {
            if (_block.StartsFrame && _anyFrame && !_settings.Static)
                Redraw();
            _anyFrame |= _block.StartsFrame;
            _lost += _block.LostBefore;
            count = _block.Count;
            for (int antenna = 0; antenna < _block.Channels; antenna++)
                _input.Deinterleave(antenna, History, _block[antenna]);
        }
        else
        {
            (_ended, count) = (true, Math.Max(_filter.Length - 1, _filter.Lead) + _clock.Latency);
            _input.Clear(History, count);
        }

        _filter.Apply(_input, History, count, _time, _clock.Buffer, _clock.Held);
        _input.MoveToFront(count, History);
        _clock.Held += count;
        _time += count;
    }
}
