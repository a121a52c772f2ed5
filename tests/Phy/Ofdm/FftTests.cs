using MathNet.Numerics.IntegralTransforms;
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
}
