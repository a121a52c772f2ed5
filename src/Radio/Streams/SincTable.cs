using System.Runtime.CompilerServices;

namespace Uwb.Sdr.Radio.Streams;

/// <summary>Kaiser-windowed sinc pulses, for delays of a fraction of a sample.</summary>
internal sealed class SincTable
{
    // At full bandwidth, a pulse is tabulated at this many fractions of a sample.
    private const int FullBandPhases = 1024;

    // Without oversampling the data tones reach 0.44 of the sample rate, which takes the longer pulse to pass flat.
    private static readonly Lazy<SincTable> Long = new(() => new SincTable(32)), Short = new(() => new SincTable(16));

    private readonly float[] _pulses;
    private readonly int _phases;
    private readonly double _step;
    private float[]? _slopes;

    /// <summary>Tabulates the pulses.</summary>
    /// <param name="length">A multiple of 16.</param>
    /// <param name="bandwidth">The share of the band that passes; below 1 to decimate.</param>
    /// <param name="beta">The window's shape: 5 stops 54 dB, and 8 stops 81 dB with a wider transition.</param>
    public SincTable(int length, double bandwidth = 1, double beta = 5)
    {
        Length = length;
        _phases = (int)Math.Ceiling(FullBandPhases * bandwidth);
        _step = 1.0 / _phases;
        _pulses = new float[(_phases + 1) * length];
        for (int i = 0; i < _pulses.Length; i++)
        {
            (int phase, int tap) = Math.DivRem(i, length);
            _pulses[i] = (float)WindowedSinc(tap - Lead - (double)phase / _phases, length, bandwidth, beta);
        }
    }

    public int Length { get; }

    /// <summary>The element at which a pulse of no delay peaks.</summary>
    public int Lead => Length / 2 - 1;

    public static SincTable For(int oversample) => (oversample == 1 ? Long : Short).Value;

    /// <summary>Element i is sinc(i − Lead − fraction), for a fraction from 0 to 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<float> Pulse(double fraction) =>
        _pulses.AsSpan(double.ConvertToIntegerNative<int>(fraction * _phases + 0.5) * Length, Length);

    /// <summary>The pulse at a fraction, as a straight line: <paramref name="pulse"/> + offset·<paramref name="slope"/>.</summary>
    /// <returns>The offset, which is within one step of the table.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Tangent(double fraction, out ReadOnlySpan<float> pulse, out ReadOnlySpan<float> slope)
    {
        int row = Math.Min(double.ConvertToIntegerNative<int>(fraction * _phases), _phases - 1);
        pulse = _pulses.AsSpan(row * Length, Length);
        _slopes ??= Slopes();
        slope = _slopes.AsSpan(row * Length, Length);
        return fraction - row * _step;
    }

    /// <summary>A low-pass filter of unit gain, <paramref name="t"/> samples from its middle.</summary>
    public static double WindowedSinc(double t, double length, double bandwidth, double beta)
    {
        double edge = 2 * t / length;
        double window = BesselI0(beta * Math.Sqrt(Math.Max(1 - edge * edge, 0))) / BesselI0(beta);
        return t == 0 ? bandwidth : double.SinPi(bandwidth * t) / (Math.PI * t) * window;
    }

    private float[] Slopes()
    {
        float[] slopes = new float[_phases * Length];
        for (int i = 0; i < slopes.Length; i++)
            slopes[i] = (_pulses[i + Length] - _pulses[i]) * _phases;
        return slopes;
    }

    // The series I₀(x) = Σₖ (x²/4)ᵏ / k!².
    private static double BesselI0(double x)
    {
        double sum = 1, term = 1;
        for (int k = 1; k < 20; k++)
        {
            term *= x * x / (4 * k * k);
            sum += term;
        }

        return sum;
    }
}
