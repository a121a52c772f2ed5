using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Sync;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

public class DetectorTests
{
    [Theory]
    [Trait("Category", "Kernel")]
    [InlineData(1)]
    [InlineData(4)]
    public void The_metric_is_the_plain_sum(int oversample)
    {
        const int Batch = 3 * 16 * 55;
        var random = new Random(5);
        float[] x = Signals.Generate(4 * Batch * oversample, _ => random.Gaussian() + new Complex(2, 1));
        var planes = new SamplePlanes(1, oversample);
        planes.Reset(0, 4 * Batch);
        planes.Load(Signals.Window(oversample, x), 0, 4 * Batch);
        var detector = new PreambleDetector(1, oversample);
        for (int position = Batch; position < 4 * Batch; position += 16 * 55)
            detector.Process(planes, position);

        Complex[] Cell(int cell)
        {
            Complex[] samples = [.. Enumerable.Range(55 * cell * oversample, 48 * oversample).Select(n => x.At(n))];
            Complex mean = samples.Aggregate(Complex.Add) / samples.Length;
            return [.. samples.Select(sample => sample - mean)];
        }

        // Each slot's correlation with the one six before it, over their mean energy.
        Complex Slot(int firstCell)
        {
            var pairs = Enumerable.Range(firstCell, 3).SelectMany(cell => Cell(cell).Zip(Cell(cell - 18))).ToList();
            Complex product = pairs.Aggregate(Complex.Zero, (sum, pair) => sum + pair.First * Complex.Conjugate(pair.Second));
            return product / pairs.Sum(pair => (pair.First.Power() + pair.Second.Power()) / 2);
        }

        foreach (int last in new[] { 0, 7, 15 })
        {
            Complex sum = 0;
            for (int slot = 6; slot < 24; slot++)
                sum += Slot(176 + last - 71 + 3 * slot) * Preamble.Sign(slot) * Preamble.Sign(slot - 6);
            Near.Equal(sum / 18, detector.Metric.Get(last), 1e-5);
        }
    }

    [Theory]
    [InlineData(5, 1)]
    [InlineData(1, 2)]
    public void A_hundred_million_samples_of_noise_hold_no_frame(int tfc, int antennas)
    {
        var silence = new Silence(Signals.Stream(tfc, channels: 1), 100_000_000);
        Assert.Empty(silence.Through(new() { Model = ChannelModel.Awgn, ReceiveAntennas = antennas }).Receive());
    }

    [Theory]
    [InlineData(0, 0, 0, 0)]
    [InlineData(0.3, 0, 0, 0)]
    [InlineData(0.1, 0, 0, 0.01)]
    [InlineData(0, 0.5, 0.0390625, 0)]
    [InlineData(0, 0.5, 0.1234, 0.01)]
    [InlineData(0.2, 0.5, 0.0001, 0)]
    [InlineData(0.2, -0.5, 0.0102, 0.001)]
    public void Zeros_DC_and_tones_hold_no_frame(double dc, double tone, double cyclesPerSample, double noise)
    {
        // A negative size stands for a real tone, which is two complex ones.
        Complex Tone(int n) => tone < 0 ? tone * Math.Cos(Math.Tau * cyclesPerSample * n) : tone * Signals.Phasor(cyclesPerSample * n);
        var random = new Random(6);
        float[] samples = Signals.Generate(600_000, n => dc + noise * random.Gaussian() + Tone(n));
        Assert.Empty(new[] { samples, samples }.Receive(Signals.Stream(5)));
        Assert.Empty(new[] { samples }.Receive(Signals.Stream(1)));
    }
}
