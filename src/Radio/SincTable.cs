namespace Uwb.Sdr.Radio;

/// <summary>Kaiser-windowed sinc pulses, for delays of a fraction of a sample.</summary>
internal sealed class SincTable
{
    private const double Beta = 5;

    // Without oversampling the data tones reach 0.44 of the sample rate, which takes the longer pulse to pass flat.
    private static readonly Lazy<SincTable> Long = new(() => new SincTable(32)), Short = new(() => new SincTable(16));

    private readonly float[] _pulses;
    private readonly int _phases;

    /// <summary>Tabulates the pulses.</summary>
    /// <param name="length">A multiple of 16.</param>
    /// <param name="bandwidth">The share of the band that passes; below 1 to decimate.</param>
    public SincTable(int length, double bandwidth = 1)
    {
        (Length, _phases) = (length, (int)Math.Ceiling(1024 * bandwidth));
        _pulses = new float[(_phases + 1) * length];
        for (int i = 0; i < _pulses.Length; i++)
        {
            double t = i % length - Lead - (double)(i / length) / _phases, edge = 2 * t / length;
            double window = BesselI0(Beta * Math.Sqrt(Math.Max(1 - edge * edge, 0))) / BesselI0(Beta);
            _pulses[i] = (float)(t == 0 ? bandwidth : double.SinPi(bandwidth * t) / (Math.PI * t) * window);
        }
    }

    public int Length { get; }

    /// <summary>The element at which a pulse of no delay peaks.</summary>
    public int Lead => Length / 2 - 1;

    public static SincTable For(int oversample) => (oversample == 1 ? Long : Short).Value;

    /// <summary>Element i is sinc(i − Lead − fraction), for a fraction from 0 to 1.</summary>
    public ReadOnlySpan<float> Pulse(double fraction) => _pulses.AsSpan((int)(fraction * _phases + 0.5) * Length, Length);

    private static double BesselI0(double x)
    {
        double sum = 1, term = 1;
        for (int k = 1; k < 20; k++)
            sum += term *= x * x / (4 * k * k);
        return sum;
    }
}
