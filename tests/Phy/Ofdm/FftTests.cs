using MathNet.Numerics.IntegralTransforms;
using Uwb.Sdr.Phy.Interference;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

[Trait("Category", "Kernel")]
public class FftTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Agrees_with_MathNet(bool forward)
    {
        var random = new Random(1);
        Complex[] expected = [.. Enumerable.Range(0, 128).Select(_ => random.Gaussian())];
        var rows = new RowGrid(2);
        for (int i = 0; i < 128; i++)
            rows[0].Set(i, expected[i]);

        if (forward)
        {
            Fourier.Forward(expected, FourierOptions.NoScaling);
            Fft128.Forward(rows[0], rows[1]);
        }
        else
        {
            Fourier.Inverse(expected, FourierOptions.NoScaling);
            Fft128.Inverse(rows[0], rows[1]);
        }

        for (int i = 0; i < 128; i++)
            Near.Equal(expected[i], rows[1].Get(i), 2e-5);
    }

    [Theory]
    [InlineData(256)]
    [InlineData(512)]
    [InlineData(1024)]
    [InlineData(2048)]
    [InlineData(4096)]
    public void The_long_transform_agrees_with_MathNet(int size)
    {
        var random = new Random(size);
        Complex[] expected = [.. Enumerable.Range(0, size).Select(_ => random.Gaussian())];
        var rows = new LongRows(size, 2);
        for (int i = 0; i < size; i++)
            rows[0].Set(i, expected[i]);

        Fourier.Forward(expected, FourierOptions.NoScaling);
        new LongFft(size).Forward(rows[0], rows[1]);
        for (int i = 0; i < size; i++)
            Near.Equal(expected[i], rows[1].Get(i), 2e-6 * Math.Sqrt(size));
    }

    [Fact]
    public void Vector_phasors_agree_with_the_library()
    {
        for (float turns = -3; turns < 3; turns += 0.0037f)
        {
            var phasor = ComplexVector.FromTurns(new Vector<float>(turns));
            Near.Equal(Complex.FromPolarCoordinates(1, Math.Tau * turns), new Complex(phasor.Re[0], phasor.Im[0]), 3e-6);
        }
    }
}
