using MathNet.Numerics.IntegralTransforms;
using Uwb.Sdr.Phy.Interference;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

[Trait("Category", "Kernel")]
public class LongFftTests
{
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
}
