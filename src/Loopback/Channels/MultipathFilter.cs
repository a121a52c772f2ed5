using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Loopback.Channels;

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

    // Under Doppler the taps are recomputed before any path has turned further than this, within these limits in samples.
    private const double MaxTurnsBetweenUpdates = 0.003;
    private const int MinUpdateInterval = 32, MaxUpdateInterval = 1 << 30;

    // A multiple of the number of directions.
    private const int PathStride = 32;

    // A path's carrier phase is rounded to this many steps in a turn. A power of two.
    private const int PhaseSteps = 4096;

    private static readonly Complex[] Carrier =
        [.. Enumerable.Range(0, PhaseSteps).Select(i => Complex.FromPolarCoordinates(1, Math.Tau * i / PhaseSteps))];

    private readonly ChannelRealization _channel;
    private readonly int _oversample;
    private readonly double _sampleRateHz;
    private readonly SincTable _sinc;

    private readonly FirBank _bank;

    // An "antenna" of these planes is an antenna pair and a direction of arrival. Each has its Doppler shift.
    private readonly Planes _byDirection;
    private readonly double[] _shiftsHz;
    private readonly int _updateInterval;
    private long _tapsTime;

    // Stands for one call of Load, among the filters that follow each other.
    private object? _loaded;

    public MultipathFilter(ChannelRealization channel, int oversample, double sampleRateHz, double dopplerHz)
    {
        _channel = channel;
        _oversample = oversample;
        _sampleRateHz = sampleRateHz;
        _sinc = SincTable.For(oversample);
        _bank = new FirBank(channel.TransmitAntennas, channel.ReceiveAntennas, MaxTaps);
        _shiftsHz = new double[Pairs * channel.Directions];
        _byDirection = channel.Directions > 1 ? new Planes(_shiftsHz.Length, MaxTaps) : _bank.Taps;
        if (dopplerHz > 0)
            _updateInterval = (int)Math.Clamp(MaxTurnsBetweenUpdates * sampleRateHz / dopplerHz, MinUpdateInterval, MaxUpdateInterval);
    }

    /// <summary>The tap at which a path of no delay peaks: the filter's own latency.</summary>
    public int Lead => _sinc.Lead;

    /// <summary>One past the last tap of any pair.</summary>
    public int Length { get; private set; }

    private int Pairs => _bank.Extents.Length;

    /// <summary>Computes the taps of the realisation as it now is. Later draws do not change them.</summary>
    /// <param name="carrierHz">The stream's carrier.</param>
    /// <param name="offsetHz">How far above it the filter's own centre lies.</param>
    public void Load(double carrierHz, double offsetHz = 0)
    {
        double turningHz = _channel.TurningHz(carrierHz, offsetHz);
        _byDirection.Clear(0, MaxTaps);
        Length = 0;
        for (int pair = 0; pair < Pairs; pair++)
        {
            int end = Simd512.IsSupported ? AddPaths<Simd512>(pair, turningHz) : AddPaths<SimdNative>(pair, turningHz);
            (int first, int count) = Extent(pair, end);
            _bank.Extents[pair] = (first, count);
            Length = Math.Max(Length, first + count);
            for (int direction = 0; direction < _channel.Directions; direction++)
                _shiftsHz[pair * _channel.Directions + direction] = _channel.DopplerHz(pair, direction);
        }

        BeginUsing(new object());
    }

    /// <summary>Takes what another filter of the same channel has loaded. That one may be at work meanwhile.</summary>
    public void Follow(MultipathFilter other)
    {
        if (_loaded == other._loaded)
            return;
        Length = other.Length;
        other._byDirection.CopyTo(0, _byDirection, 0, Length);
        other._bank.Extents.CopyTo(_bank.Extents, 0);
        other._shiftsHz.CopyTo(_shiftsHz, 0);
        BeginUsing(other._loaded);
    }

    /// <summary>The taps of an antenna pair at a time in samples, and the index of the first.</summary>
    public int Taps(int pair, long time, out ReadOnlySpan<float> re, out ReadOnlySpan<float> im)
    {
        MoveTo(time);
        (int first, int count) = _bank.Extents[pair];
        re = _bank.Taps.Re(pair).AsSpan(first, count);
        im = _bank.Taps.Im(pair).AsSpan(first, count);
        return first;
    }

    /// <summary>
    /// Filters <paramref name="count"/> samples. The input needs <see cref="MaxTaps"/> of history before
    /// <paramref name="first"/>.
    /// </summary>
    public void Apply(Planes input, int first, int count, long time, Planes output, int outputFirst)
    {
        for (int done = 0; done < count;)
        {
            int take = _updateInterval == 0 ? count : (int)Math.Min(count - done, _updateInterval - (time + done) % _updateInterval);
            MoveTo(time + done);
            _bank.Apply(input, first + done, take, output, outputFirst + done);
            done += take;
        }
    }

    private void BeginUsing(object? loaded)
    {
        _loaded = loaded;
        _tapsTime = -1;
        _bank.TapsChanged();
    }

    // Returns one past the last tap reached.
    private int AddPaths<T>(int pair, double turningHz)
        where T : struct, ISimd<T>
    {
        ReadOnlySpan<Ray> paths = _channel.Paths(pair);
        double samplesPerNs = ChannelRealization.BandRateGhz * _oversample;
        double stepsPerNs = -turningHz * 1e-9 * Carrier.Length;
        int directions = _channel.Directions;
        int end = 0;

        // Neighbours in the list overlap in the taps, and each would wait for the last one's store. So paths are taken far apart.
        for (int lane = 0; lane < PathStride; lane++)
        {
            int plane = pair * directions + lane % directions;
            float[] tapsRe = _byDirection.Re(plane), tapsIm = _byDirection.Im(plane);
            for (int i = lane; i < paths.Length; i += PathStride)
            {
                double delay = paths[i].DelayNs * samplesPerNs + 1e-9;
                long step = double.ConvertToIntegerNative<long>(Math.Round(paths[i].DelayNs * stepsPerNs));
                Complex gain = paths[i].Gain * Carrier[step & (Carrier.Length - 1)];
                int first = double.ConvertToIntegerNative<int>(delay);
                ReadOnlySpan<float> pulse = _sinc.Pulse(delay - first);
                AddPulse<T>(pulse, gain, tapsRe.AsSpan(first, pulse.Length), tapsIm.AsSpan(first, pulse.Length));
                end = Math.Max(end, first + pulse.Length);
            }
        }

        return end;
    }

    // A pulse is a whole number of vectors.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddPulse<T>(ReadOnlySpan<float> pulse, Complex gain, Span<float> re, Span<float> im)
        where T : struct, ISimd<T>
    {
        T gainRe = T.Broadcast((float)gain.Real), gainIm = T.Broadcast((float)gain.Imaginary);
        ref float tapsRe = ref MemoryMarshal.GetReference(re), tapsIm = ref MemoryMarshal.GetReference(im);
        for (nint i = 0; i < pulse.Length; i += T.Count)
        {
            T shape = T.Load(ref MemoryMarshal.GetReference(pulse), i);
            T.AddProduct(T.Load(ref tapsRe, i), shape, gainRe).Store(ref tapsRe, i);
            T.AddProduct(T.Load(ref tapsIm, i), shape, gainIm).Store(ref tapsIm, i);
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

    private void MoveTo(long time)
    {
        if (_updateInterval == 0 || time / _updateInterval == _tapsTime)
            return;
        _tapsTime = time / _updateInterval;
        double seconds = (_tapsTime + 0.5) * _updateInterval / _sampleRateHz;
        for (int pair = 0; pair < Pairs; pair++)
        {
            if (Simd512.IsSupported)
                SumDirections<Simd512>(pair, seconds);
            else
                SumDirections<SimdNative>(pair, seconds);
        }

        _bank.TapsChanged();
    }

    // The last vector runs past the extent, into taps that nothing reads.
    private void SumDirections<T>(int pair, double seconds)
        where T : struct, ISimd<T>
    {
        (int first, int count) = _bank.Extents[pair];
        ref float re = ref _bank.Taps.Re(pair)[first], im = ref _bank.Taps.Im(pair)[first];
        for (int direction = 0; direction < _channel.Directions; direction++)
        {
            int plane = pair * _channel.Directions + direction;
            (double sin, double cos) = double.SinCosPi(2 * _shiftsHz[plane] * seconds);
            var turn = ComplexSimd<T>.Broadcast((float)cos, (float)sin);
            ref float pathRe = ref _byDirection.Re(plane)[first], pathIm = ref _byDirection.Im(plane)[first];
            for (nint i = 0; i < count; i += T.Count)
            {
                ComplexSimd<T> sum = turn * ComplexSimd<T>.Load(ref pathRe, ref pathIm, i);
                if (direction > 0)
                    sum += ComplexSimd<T>.Load(ref re, ref im, i);
                sum.Store(ref re, ref im, i);
            }
        }
    }
}
