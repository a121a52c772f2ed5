using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Tests;

[Trait("Category", "Kernel")]
public class ConvolutionTests
{
    [Theory]
    [InlineData(1, 1, 1, 37)]
    [InlineData(2, 2, 5, 700)]
    [InlineData(1, 2, 40, 80)]
    [InlineData(2, 2, 70, 165)]
    [InlineData(3, 2, 60, 3000)]
    [InlineData(2, 3, 200, 10560)]
    [InlineData(2, 1, 600, 10560)]
    [InlineData(1, 1, 2800, 10560)]
    public void Filters_of_any_length_give_the_sum_that_defines_convolution(int inputs, int outputs, int taps, int count)
    {
        var random = new Random(taps);
        int history = taps + 9;
        var bank = new FirBank(inputs, outputs, history);
        var input = new Planes(inputs, history + count);
        var output = new Planes(outputs, count + 3);
        Complex At(Planes planes, int antenna, int n) => new(planes.Re(antenna)[n], planes.Im(antenna)[n]);

        // The second pass has new taps, and silence: on the first input for a third of the time, and on all for the next.
        for (int pass = 0; pass < 2; pass++)
        {
            Fill(bank.Taps, random);
            bank.TapsChanged();
            for (int filter = 0; filter < bank.Extents.Length; filter++)
                bank.Extents[filter] = (random.Next(10), taps - random.Next(taps / 4));
            Fill(input, random);
            input.Deinterleave(0, history, new float[2 * (pass * count / 3)]);
            input.Clear(history + count / 3, pass * count / 3);
            Fill(output, random);
            bank.Apply(input, history, count, output, 3);

            for (int n = count - 1; n >= 0; n -= 1 + count / 400)
            {
                int to = n % outputs;
                Complex sum = 0;
                for (int from = 0; from < inputs; from++)
                {
                    (int first, int length) = bank.Extents[to * inputs + from];
                    for (int j = first; j < first + length; j++)
                        sum += At(bank.Taps, to * inputs + from, j) * At(input, from, history + n - j);
                }

                Near.Equal(sum, At(output, to, 3 + n), 1e-5 * Math.Sqrt(inputs * taps));
            }
        }
    }

    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(4096)]
    [InlineData(8192)]
    public void The_transform_gives_the_bins_of_MathNet_in_some_order(int size)
    {
        var random = new Random(size);
        Complex[] values = [.. Enumerable.Range(0, size).Select(_ => random.Gaussian())];
        var rows = new AlignedRows(1, size);
        rows.Set(0, size, 0, [.. values.Select(z => (float)z.Real)], [.. values.Select(z => (float)z.Imaginary)]);
        ConvolutionFft.Forward(rows, 0, size);
        MathNet.Numerics.IntegralTransforms.Fourier.Forward(values, MathNet.Numerics.IntegralTransforms.FourierOptions.Matlab);
        foreach ((double expected, float actual) in values.Select(z => z.Real).Order().Zip(rows.Re(0).ToArray().Order()))
            Near.Equal(expected, actual, 1e-5 * Math.Sqrt(size));
    }

    private static void Fill(Planes planes, Random random)
    {
        for (int antenna = 0; antenna < planes.Antennas; antenna++)
            planes.Deinterleave(antenna, 0, Signals.Generate(planes.Capacity, _ => random.Gaussian()));
    }
}
