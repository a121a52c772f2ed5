using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Loopback;

/// <summary>
/// A realisation as filter taps at one carrier and sample rate, and the convolution through them. Paths are not taps:
/// each turns by exp(−j2π·f·τ) and is band-limited to the stream's rate.
/// </summary>
internal sealed class MultipathFilter
{
    /// <summary>Enough for the latest path of CM4 at oversample 4.</summary>
    public const int MaxTaps = 832;

    // Taps at either end are dropped while they hold less than this share of the energy.
    private const double Negligible = 1e-5;

    // Under Doppler the taps are recomputed before any path has turned further than this.
    private const double MaxTurnsBetweenUpdates = 0.003;

    // A path's carrier phase, to 1/4096 of a turn.
    private static readonly Complex[] Carrier = [.. Enumerable.Range(0, 4096).Select(i => Complex.FromPolarCoordinates(1, Math.Tau * i / 4096))];

    private readonly ChannelRealization _channel;
    private readonly int _oversample;
    private readonly double _sampleRateHz;
    private readonly SincTable _sinc;

    // An "antenna" of these planes is an antenna pair, or a pair and a direction of arrival.
    private readonly Planes _taps, _byDirection;
    private readonly (int First, int Count)[] _extents;
    private readonly int _updateInterval;
    private long _tapsTime;

    public MultipathFilter(ChannelRealization channel, int oversample, double sampleRateHz, double dopplerHz)
    {
        (_channel, _oversample, _sampleRateHz, _sinc) = (channel, oversample, sampleRateHz, SincTable.For(oversample));
        _extents = new (int, int)[channel.TransmitAntennas * channel.ReceiveAntennas];
        _taps = new Planes(_extents.Length, MaxTaps);
        _byDirection = channel.Directions > 1 ? new Planes(_extents.Length * channel.Directions, MaxTaps) : _taps;
        _updateInterval = dopplerHz > 0 ? (int)Math.Clamp(MaxTurnsBetweenUpdates * sampleRateHz / dopplerHz, 32, 1 << 30) : 0;
    }

    /// <summary>The tap at which a path of no delay peaks: the filter's own latency.</summary>
    public int Lead => _sinc.Lead;

    /// <summary>One past the last tap of any pair.</summary>
    public int Length { get; private set; }

    /// <summary>Computes the taps of the realisation as it now is.</summary>
    public void Load(double carrierHz)
    {
        _byDirection.Clear(0, MaxTaps);
        (Length, _tapsTime) = (0, -1);
        double samplesPerNs = ChannelRealization.BandRateGhz * _oversample, turnsPerNs = _channel.IsPassband ? -carrierHz * 1e-9 : 0;
        int directions = _channel.Directions;
        for (int pair = 0; pair < _extents.Length; pair++)
        {
            ReadOnlySpan<Ray> paths = _channel.Paths(pair);
            int end = 0;
            for (int i = 0; i < paths.Length; i++)
            {
                double delay = paths[i].DelayNs * samplesPerNs + 1e-9, turns = paths[i].DelayNs * turnsPerNs;
                Complex gain = paths[i].Gain * Carrier[(long)Math.Round(turns * Carrier.Length) & (Carrier.Length - 1)];
                int first = (int)delay, plane = pair * directions + i % directions;
                AddPulse(_sinc.Pulse(delay - first), gain, _byDirection.Re(plane).AsSpan(first), _byDirection.Im(plane).AsSpan(first));
                end = Math.Max(end, first + _sinc.Length);
            }

            _extents[pair] = Extent(pair, end);
            Length = Math.Max(Length, _extents[pair].First + _extents[pair].Count);
        }
    }

    /// <summary>The taps of an antenna pair at a time in samples, and the index of the first.</summary>
    public int Taps(int pair, long time, out ReadOnlySpan<float> re, out ReadOnlySpan<float> im)
    {
        if (_updateInterval > 0 && time / _updateInterval != _tapsTime)
            Update(time / _updateInterval);
        (int first, int count) = _extents[pair];
        re = _taps.Re(pair).AsSpan(first, count);
        im = _taps.Im(pair).AsSpan(first, count);
        return first;
    }

    /// <summary>Filters <paramref name="count"/> samples. The input needs <see cref="MaxTaps"/> of history before <paramref name="first"/>.</summary>
    public void Apply(Planes input, int first, int count, long time, Planes output, int outputFirst)
    {
        for (int done = 0, take; done < count; done += take)
        {
            take = _updateInterval == 0 ? count : (int)Math.Min(count - done, _updateInterval - (time + done) % _updateInterval);
            output.Clear(outputFirst + done, take);
            for (int pair = 0; pair < _extents.Length; pair++)
            {
                (int receive, int transmit) = Math.DivRem(pair, _channel.TransmitAntennas);
                int firstTap = Taps(pair, time + done, out ReadOnlySpan<float> re, out ReadOnlySpan<float> im);
                ComplexFir.Accumulate(re, im, input.Re(transmit), input.Im(transmit), first + done - firstTap, take,
                    output.Re(receive).AsSpan(outputFirst + done), output.Im(receive).AsSpan(outputFirst + done));
            }
        }
    }

    private static void AddScaled(ReadOnlySpan<float> source, float scale, Span<float> destination) =>
        TensorPrimitives.MultiplyAdd(source, scale, destination[..source.Length], destination);

    // A pulse is a whole number of vectors, and too short to repay a library call.
    private static void AddPulse(ReadOnlySpan<float> pulse, Complex gain, Span<float> re, Span<float> im)
    {
        ReadOnlySpan<Vector<float>> shape = MemoryMarshal.Cast<float, Vector<float>>(pulse);
        Span<Vector<float>> real = MemoryMarshal.Cast<float, Vector<float>>(re), imaginary = MemoryMarshal.Cast<float, Vector<float>>(im);
        for (int i = 0; i < shape.Length; i++)
        {
            real[i] += shape[i] * (float)gain.Real;
            imaginary[i] += shape[i] * (float)gain.Imaginary;
        }
    }

    private (int First, int Count) Extent(int pair, int end)
    {
        Span<float> power = stackalloc float[end];
        power.Clear();
        for (int plane = pair * _channel.Directions; plane < (pair + 1) * _channel.Directions; plane++)
        {
            ReadOnlySpan<float> re = _byDirection.Re(plane).AsSpan(0, end), im = _byDirection.Im(plane).AsSpan(0, end);
            TensorPrimitives.MultiplyAdd(re, re, power, power);
            TensorPrimitives.MultiplyAdd(im, im, power, power);
        }

        double allowed = Negligible * TensorPrimitives.Sum(power);
        int first = 0;
        for (double head = power[0]; head < allowed; head += power[first])
            first++;
        for (double tail = power[end - 1]; tail < allowed; tail += power[end - 1])
            end--;
        return (first, end - first);
    }

    private void Update(long step)
    {
        _tapsTime = step;
        double seconds = (step + 0.5) * _updateInterval / _sampleRateHz;
        for (int pair = 0; pair < _extents.Length; pair++)
        {
            (int first, int count) = _extents[pair];
            Span<float> re = _taps.Re(pair).AsSpan(first, count), im = _taps.Im(pair).AsSpan(first, count);
            re.Clear();
            im.Clear();
            for (int direction = 0; direction < _channel.Directions; direction++)
            {
                (double sin, double cos) = double.SinCosPi(2 * _channel.DopplerHz(pair, direction) * seconds);
                int plane = pair * _channel.Directions + direction;
                ReadOnlySpan<float> pathRe = _byDirection.Re(plane).AsSpan(first, count), pathIm = _byDirection.Im(plane).AsSpan(first, count);
                AddScaled(pathRe, (float)cos, re);
                AddScaled(pathIm, (float)-sin, re);
                AddScaled(pathRe, (float)sin, im);
                AddScaled(pathIm, (float)cos, im);
            }
        }
    }
}
