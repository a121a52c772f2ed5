using Uwb.Sdr.Radio.Soapy;

namespace Uwb.Sdr.Tests;

/// <summary>The AGC and its noise floor, on made-up time.</summary>
public class AutomaticGainTests
{
    private const double Rate = 1e6;

    [Fact]
    public void The_noise_floor_is_seen_under_a_tone_45_dB_above_it()
    {
        var random = new Random(1);
        Complex Sample(int n) => random.Gaussian() + Complex.FromPolarCoordinates(178, 0.7 * n);
        double Floor() => NoiseFloor.Of(Signals.Generate(NoiseFloor.Samples, Sample));
        Near.Equal(0, 10 * Math.Log10(Enumerable.Range(0, 50).Average(_ => Floor())), 2);
    }

    [Theory]
    [InlineData(0.0, 10)]
    [InlineData(0.2, -3)]
    public void Gain_rises_until_the_noise_is_clear_of_the_converter_or_an_interferer_nears_full_scale(double toneLevel, double expectedDb)
    {
        Complex Air(Random random, long n) => 1e-3 * random.Gaussian() + Complex.FromPolarCoordinates(toneLevel, n);
        (double gainDb, _) = Run(seconds: 4, startDb: -20, Air);
        Near.Equal(expectedDb, gainDb, 4);
    }

    [Fact]
    public void Gain_changes_between_frames()
    {
        // Frames of 30 ms, with 10 ms between them.
        static bool IsInFrame(long sample) => (sample + 36_000) % 40_000 < 30_000;
        static Complex Air(Random random, long n) => (IsInFrame(n) ? 1e-2 : 1e-3) * random.Gaussian();
        (double gainDb, List<long> changes) = Run(seconds: 1, startDb: -30, Air);
        Near.Equal(10, gainDb, 4);
        Assert.All(changes, sample => Assert.False(IsInFrame(sample - 1)));
    }

    private static (double GainDb, List<long> Changes) Run(double seconds, double startDb, Func<Random, long, Complex> air)
    {
        var random = new Random(2);
        List<long> changes = [];
        long position = 0;
        var rangeDb = new ValueRange(-60, 60, 1);
        var gain = new AutomaticGain(_ => changes.Add(position), rangeDb, startDb, Rate, settlingSamples: 0, hasEightBits: false);
        var block = new SampleBlock(1, 2000);
        while (position < seconds * Rate)
        {
            block.Reset(block.Capacity);
            Signals.Generate(block.Count, n => air(random, position + n) * Math.Pow(10, gain.GainDb / 20)).CopyTo(block[0]);
            position += block.Count;
            gain.Add(block);
        }

        return (gain.GainDb, changes);
    }
}
