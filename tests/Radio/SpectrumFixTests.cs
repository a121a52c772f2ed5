using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Tests;

public sealed class SpectrumFixTests
{
    [Theory]
    [InlineData(false, 0f)]
    [InlineData(true, 0f)]
    [InlineData(false, float.NaN)]
    [InlineData(false, 1e30f)]
    public void The_tuners_DC_is_gone_from_the_first_sample_of_a_shifted_stream(bool swapIq, float wild)
    {
        const int Samples = 40_000;
        const int WildAt = 15_000;
        Complex Tone(double cycles, int n) => Complex.FromPolarCoordinates(1, Math.Tau * cycles * n);
        Complex Stored(Complex z) => swapIq ? new Complex(z.Imaginary, z.Real) : z;
        Complex[] dc = [new(30, -8), new(-2, 5)];
        float[][] input = [.. dc.Select(offset => Signals.Generate(Samples, n => Stored(Tone(0.26, n)) + offset))];
        input[0][2 * WildAt] += wild;

        float[][] output = new TappedSource(new ArraySource(Signals.Stream(), input), new SpectrumFix(2, swapIq, 0.25).Apply).Collect();
        foreach (float[] antenna in output)
            Near.Equal(0, Enumerable.Range(0, Samples).Where(n => n != WildAt).Max(n => (antenna.At(n) - Tone(0.01, n)).Magnitude), 1e-3);
    }
}
