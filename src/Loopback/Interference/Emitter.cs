using System.Numerics;
using System.Numerics.Tensors;
using Uwb.Sdr.Loopback.Channels;
using Uwb.Sdr.Loopback.Impairments;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Loopback.Settings;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Air;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Loopback.Interference;

/// <summary>
/// One interferer at work: a tone, white noise or a recording, switched in bursts, through one filter to each receive antenna.
/// That filter is the noise's spectrum and the interferer's own multipath together, so a burst's edges stay inside its width.
/// The level is set after it, as the mean over the antennas.
/// </summary>
internal sealed class Emitter
{
    // The edges of noise fall by 80 dB within a third of a tone spacing, times the oversampling.
    private const int ShapeTaps = 2049;
    private const double ShapeBeta = 8;

    private readonly Emission _emission;
    private readonly int _history;
    private readonly FirBank _filter;
    private readonly Planes _sent, _heard;
    private readonly BurstGate? _gate;
    private readonly ToneSource? _tone;
    private readonly GaussianNoise _noiseRe, _noiseIm;
    private readonly float _amplitude;
    private long _position;

    /// <summary>Draws its channel, and starts it early enough to be steady at the stream's first sample.</summary>
    /// <param name="emission">What it sends.</param>
    /// <param name="settings">The channel model, and the level of all the interferers together.</param>
    /// <param name="stream">What is received.</param>
    /// <param name="rng">Its own random number generator.</param>
    public Emitter(Emission emission, ChannelSettings settings, StreamInfo stream, Rng rng)
    {
        _emission = emission;
        Complex[] shape = Shape(emission, stream.Oversample);
        _history = shape.Length + MultipathFilter.MaxTaps;
        _filter = new FirBank(1, stream.Channels, _history);
        _sent = new Planes(1, _history + Propagation.Capacity);
        _heard = new Planes(stream.Channels, Propagation.Capacity);
        DrawFilter(shape, settings, stream, rng);

        _noiseRe = new GaussianNoise(rng);
        _noiseIm = new GaussianNoise(rng);
        _tone = emission.IsTone ? new ToneSource(emission, stream.Oversample, PowerGainAt, rng) : null;
        _gate = CreateGate(emission, settings.FrameSymbols, stream.Oversample, rng);
        if (emission.Recording is { } recording)
        {
            long entry = settings.EntersRecordingsAnywhere ? (long)(rng.NextUniform() * recording.Length) : 0;
            _position = entry - _history;
        }

        _amplitude = (float)Math.Sqrt(settings.InterferencePower / settings.Interferers.Count / PowerGain());
        Send(0, _history);
    }

    /// <summary>Says at which sample of the stream a frame will arrive.</summary>
    public void MarkFrame(long start) => _gate?.MarkFrame(_history + start);

    public void AddTo(Planes received, int count)
    {
        Send(_history, count);
        _filter.Apply(_sent, _history, count, _heard, 0);
        _sent.MoveToFront(count, _history);
        for (int antenna = 0; antenna < received.Antennas; antenna++)
        {
            Span<float> re = received.Re(antenna).AsSpan(0, count), im = received.Im(antenna).AsSpan(0, count);
            TensorPrimitives.MultiplyAdd(_heard.Re(antenna).AsSpan(0, count), _amplitude, re, re);
            TensorPrimitives.MultiplyAdd(_heard.Im(antenna).AsSpan(0, count), _amplitude, im, im);
        }
    }

    // A low-pass filter, moved up to the centre.
    private static Complex[] Shape(Emission emission, int oversample)
    {
        double streamTones = Numerology.FftSize * oversample;
        if (emission.IsTone || emission.Width >= streamTones)
            return [1];
        var taps = new Complex[ShapeTaps];
        for (int i = 0; i < taps.Length; i++)
        {
            int t = i - ShapeTaps / 2;
            double size = SincTable.WindowedSinc(t, ShapeTaps - 1, Math.Max(emission.Width / streamTones, 1e-6), ShapeBeta);
            taps[i] = Complex.FromPolarCoordinates(size, Math.Tau * emission.Centre / streamTones * t);
        }

        return taps;
    }

    private static BurstGate? CreateGate(Emission emission, double frameSymbols, int oversample, Rng rng)
    {
        long Samples(double symbols) => Math.Max((long)Math.Round(symbols * Numerology.SlotSamples * oversample), 1);
        if (emission.OnSymbols is not double onSymbols)
            return null;
        long period = Samples(emission.PeriodSymbols ?? frameSymbols);
        return new BurstGate(Samples(onSymbols), period, followsFrames: emission.PeriodSymbols is null, rng);
    }

    private void DrawFilter(Complex[] shape, ChannelSettings settings, StreamInfo stream, Rng rng)
    {
        var paths = new ChannelRealization(settings with { Measured = null, DopplerHz = 0, ShadowingDb = 0 }, transmitAntennas: 1);
        var multipath = new MultipathFilter(paths, stream.Oversample, stream.SampleRateHz, dopplerHz: 0);
        paths.Draw(rng);
        multipath.Load(ChannelRealization.CarrierHz(stream));

        // The shape's response through the multipath is the two filters in one.
        const int First = MultipathFilter.MaxTaps;
        var impulse = new Planes(1, First + _history);
        for (int i = 0; i < shape.Length; i++)
        {
            impulse.Re(0)[First + i] = (float)shape[i].Real;
            impulse.Im(0)[First + i] = (float)shape[i].Imaginary;
        }

        int length = shape.Length + multipath.Length - 1;
        multipath.Apply(impulse, First, length, time: 0, _filter.Taps, 0);
        Array.Fill(_filter.Extents, (0, length));
    }

    private ReadOnlySpan<float> TapsRe(int antenna) => _filter.Taps.Re(antenna).AsSpan(0, _filter.Extents[antenna].Count);

    private ReadOnlySpan<float> TapsIm(int antenna) => _filter.Taps.Im(antenna).AsSpan(0, _filter.Extents[antenna].Count);

    // The mean power at an antenna for unit power sent. A tone sees to that itself.
    private double PowerGain()
    {
        if (_emission.IsTone)
            return 1;
        IEnumerable<int> antennas = Enumerable.Range(0, _heard.Antennas);
        return _emission.Recording is { } recording
            ? antennas.Average(antenna => PowerGainFor(recording, antenna))
            : antennas.Average(PowerGainForNoise);
    }

    private double PowerGainForNoise(int antenna) =>
        (double)TensorPrimitives.SumOfSquares(TapsRe(antenna)) + TensorPrimitives.SumOfSquares(TapsIm(antenna));

    private double PowerGainFor(LoopedRecording recording, int antenna)
    {
        var response = new AlignedRows(1, LoopedRecording.SpectrumSize);
        response.Set(0, response.Length, 0, TapsRe(antenna), TapsIm(antenna));
        ConvolutionFft.Forward(response, 0, response.Length);
        Span<float> power = response.Re(0);
        TensorPrimitives.Multiply(power, power, power);
        TensorPrimitives.MultiplyAdd(response.Im(0), response.Im(0), power, power);
        return TensorPrimitives.Dot(power, recording.Spectrum);
    }

    private double PowerGainAt(double cyclesPerSample)
    {
        var delay = Complex.FromPolarCoordinates(1, -Math.Tau * cyclesPerSample);
        double sum = 0;
        for (int antenna = 0; antenna < _heard.Antennas; antenna++)
        {
            ReadOnlySpan<float> re = TapsRe(antenna), im = TapsIm(antenna);
            Complex response = 0;
            for (int i = re.Length - 1; i >= 0; i--)
                response = response * delay + new Complex(re[i], im[i]);
            sum += response.Real * response.Real + response.Imaginary * response.Imaginary;
        }

        return sum / _heard.Antennas;
    }

    private void Send(int first, int count)
    {
        Span<float> re = _sent.Re(0).AsSpan(first, count), im = _sent.Im(0).AsSpan(first, count);
        if (_tone is not null)
        {
            _tone.Fill(re, im);
        }
        else if (_emission.Recording is { } recording)
        {
            recording.Copy(_position, re, im);
            _position += count;
        }
        else
        {
            _sent.Clear(first, count);
            _noiseRe.Add(re, MathF.Sqrt(0.5f));
            _noiseIm.Add(im, MathF.Sqrt(0.5f));
        }

        _gate?.Apply(re, im);
    }
}
