using System.Numerics.Tensors;
using Uwb.Sdr.Loopback.Channels;
using Uwb.Sdr.Loopback.Impairments;
using Uwb.Sdr.Loopback.Interference;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Air;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Loopback;

/// <summary>
/// A stream as a receiver would hear it: multipath, delay and sample clock, the oscillator, any interferers, then each antenna's noise
/// and front end. It adds no latency of its own, and runs on until the last echo has arrived. With interferers it runs for 16 symbols more,
/// since a band does not fall silent with the last frame.
/// </summary>
public sealed class EmulatedChannel : ISampleSource
{
    private const int Capacity = Propagation.Capacity;

    // Long enough that a receiver's narrow notch, which rings at a hard end, does so after the last frame.
    private const int TailSymbols = 16;

    // The seed's streams: 0 for the paths, 1 for the oscillator, then one for each antenna; and far from those, one for each interferer.
    private const ulong OscillatorStream = 1, FirstAntennaStream = 2, FirstInterfererStream = 1UL << 40;

    private readonly Propagation _propagation;
    private readonly Resampler _clock;
    private readonly Oscillator _oscillator;
    private readonly Emitter[] _interferers;
    private readonly FrontEnd[] _frontEnds;
    private readonly Planes _output;
    private readonly double _clockRatio;
    private readonly double _delaySamples;
    private readonly long _tailSamples;
    private long _silence, _lost;
    private bool _sourceEnded, _ended;

    /// <summary>Puts a channel after a source, which may have any number of antennas.</summary>
    /// <exception cref="ArgumentException">A setting is out of range, or an interferer or a measured channel does not fit.</exception>
    public EmulatedChannel(ISampleSource source, ChannelSettings settings)
        : this(source, settings, cores: 1)
    {
    }

    /// <summary>With more than one core it gives the same samples, but reads its source ahead, on other threads.</summary>
    internal EmulatedChannel(ISampleSource source, ChannelSettings settings, int cores)
    {
        settings.Check();
        settings.CheckCarries(source.Info);
        (source as RecordingReader)?.Stored.MarksFrames = true;
        Info = source.Info with { Channels = settings.ReceiveAntennas };
        _clockRatio = 1 + settings.ClockOffsetPpm * 1e-6;
        _delaySamples = settings.DelaySamples;
        _silence = (long)settings.DelaySamples;
        _tailSamples = settings.Interferers.Count > 0 ? TailSymbols * Numerology.SlotSamples * Info.Oversample : 0;

        // The multipath's pulses are from the same table, and peak as late.
        SincTable sinc = SincTable.For(Info.Oversample);
        _clock = new Resampler(Info.Channels, Capacity, sinc, _clockRatio, _delaySamples - _silence);
        _clock.Discard(sinc.Lead);
        _propagation = new Propagation(source, settings, _clock.Latency, cores);
        var phaseRng = new Rng(settings.Seed, OscillatorStream);
        _oscillator = new Oscillator(settings.CarrierOffsetHz, settings.PhaseNoiseHz, Info.SampleRateHz, Capacity, phaseRng);

        Emitter NewEmitter(Interferer interferer, int number)
        {
            var rng = new Rng(settings.InterferenceSeed ?? settings.Seed, FirstInterfererStream + (ulong)number);
            return new Emitter(interferer.In(Info), settings, Info, rng);
        }

        FrontEnd NewFrontEnd(int antenna) => new(settings, Info.Oversample, new Rng(settings.Seed, FirstAntennaStream + (ulong)antenna));
        _interferers = [.. settings.Interferers.Select(NewEmitter)];
        _frontEnds = [.. Enumerable.Range(0, Info.Channels).Select(NewFrontEnd)];
        _output = new Planes(Info.Channels, Capacity);
    }

    /// <inheritdoc/>
    public StreamInfo Info { get; }

    /// <summary>A factor on everything that comes out.</summary>
    internal float Gain { get; init; } = 1;

    /// <inheritdoc/>
    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        block.RequireChannels(Info.Channels);
        (Planes samples, int count) = Arrive(Math.Min(block.Capacity, Capacity), cancellationToken);
        if (count == 0)
            return false;

        block.Reset(count);
        block.LostBefore = _lost;
        _lost = 0;
        _oscillator.Apply(samples, count);
        foreach (Emitter interferer in _interferers)
            interferer.AddTo(samples, count);
        for (int antenna = 0; antenna < _frontEnds.Length; antenna++)
        {
            _frontEnds[antenna].Apply(samples.Re(antenna).AsSpan(0, count), samples.Im(antenna).AsSpan(0, count));
            samples.Interleave(antenna, 0, block[antenna]);
            if (Gain != 1)
                TensorPrimitives.Multiply(block[antenna], Gain, block[antenna]);
        }

        return true;
    }

    // The next samples of the signal alone: the delay, what was sent, then the tail. There are none at the end.
    private (Planes Samples, int Count) Arrive(int max, CancellationToken cancellationToken)
    {
        while (_silence == 0 && !_ended)
        {
            int taken = _clock.Take(_output, max);
            if (taken > 0)
                return (_output, taken);
            if (_sourceEnded)
            {
                _silence = _tailSamples;
                _ended = true;
                break;
            }

            Propagation.Block block = Propagate(cancellationToken);
            if (_clock.IsTransparent && block.Count > 0 && block.Count <= max)
                return (block.Output, block.Count);
            block.Output.CopyTo(0, _clock.Buffer, _clock.Held, block.Count);
            _clock.Held += block.Count;
        }

        int count = (int)Math.Min(_silence, max);
        _silence -= count;
        _output.Clear(0, count);
        return (_output, count);
    }

    private Propagation.Block Propagate(CancellationToken cancellationToken)
    {
        Propagation.Block block = _propagation.Next(cancellationToken);
        _lost += block.LostBefore;
        _sourceEnded = block.IsLast;
        if (!block.StartsFrame)
            return block;
        foreach (Emitter interferer in _interferers)
            interferer.MarkFrame((long)(block.Time / _clockRatio + _delaySamples));
        return block;
    }
}
