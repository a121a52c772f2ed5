using System.Numerics;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>
/// The power of the noise under whatever else some samples hold: what linear prediction leaves of them, which is the geometric mean of
/// their spectrum. DC, tones and narrow signals are predictable, and so hardly count.
/// </summary>
internal static class NoiseFloor
{
    public const int Samples = 256;

    private const int Order = 12;

    // Hann's window, with unit energy. Without it a strong tone would leak over the whole spectrum.
    private static readonly double[] Window =
        [.. Enumerable.Range(0, Samples).Select(n => (1 - double.CosPi(2.0 * (n + 0.5) / Samples)) / Math.Sqrt(1.5 * Samples))];

    /// <summary>From <see cref="Samples"/> samples, with I and Q interleaved.</summary>
    public static double Of(ReadOnlySpan<float> values)
    {
        Span<Complex> windowed = stackalloc Complex[Samples];
        Span<Complex> correlation = stackalloc Complex[Order + 1];
        for (int n = 0; n < Samples; n++)
            windowed[n] = new Complex(values[2 * n], values[2 * n + 1]) * Window[n];
        for (int lag = 0; lag <= Order; lag++)
        {
            Complex sum = 0;
            for (int n = lag; n < Samples; n++)
                sum += windowed[n] * Complex.Conjugate(windowed[n - lag]);
            correlation[lag] = sum;
        }

        return PredictionError(correlation);
    }

    // The Levinson–Durbin recursion.
    private static double PredictionError(ReadOnlySpan<Complex> correlation)
    {
        Span<Complex> filter = stackalloc Complex[Order + 1], before = stackalloc Complex[Order + 1];
        filter.Clear();
        filter[0] = 1;
        double error = correlation[0].Real;
        for (int order = 1; order <= Order && error > 0; order++)
        {
            Complex reflection = 0;
            for (int tap = 0; tap < order; tap++)
                reflection -= filter[tap] * correlation[order - tap] / error;
            filter.CopyTo(before);
            for (int tap = 1; tap <= order; tap++)
                filter[tap] += reflection * Complex.Conjugate(before[order - tap]);
            error *= 1 - reflection.Magnitude * reflection.Magnitude;
        }

        return Math.Max(error, 0);
    }
}
