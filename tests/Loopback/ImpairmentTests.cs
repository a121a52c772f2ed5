using MathNet.Numerics.Distributions;
using Uwb.Sdr.Loopback.Emulator;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

public class ImpairmentTests
{
    private static readonly ChannelSettings Clean = new() { Model = ChannelModel.Awgn, ReceiveAntennas = 1, SnrDb = 200, SignalPower = 1 };

    [Theory]
    [Trait("Category", "Kernel")]
    [InlineData(5, 1)]
    [InlineData(1, 4)]
    public void Noise_is_white_Gaussian_and_stated_in_one_band_rate(int tfc, int oversample)
    {
        float[][] noise = new Silence(Signals.Stream(tfc), 500_000).Through(Clean with { SnrDb = 10, ReceiveAntennas = 2 }).Collect();
        Near.Relative(0.1 * oversample, noise[0].MeanPower(), 0.01);
        foreach (double sigmas in new[] { -3, -1, 0.3, 2 })
        {
            double share = Normal.CDF(0, 1, sigmas);
            double threshold = sigmas * Math.Sqrt(0.05 * oversample);
            Near.Equal(share, noise[1].Average(x => x < threshold ? 1 : 0), 4e-3 * Math.Sqrt(share * (1 - share)));
        }

        foreach ((int antenna, int lag) in new[] { (1, 0), (0, 1), (0, 2), (0, 16) })
            Near.Equal(0, noise[0].Zip(noise[antenna].Skip(lag), (a, b) => (double)a * b).Average(), 2e-4 * oversample);
    }

    [Theory]
    [Trait("Category", "Kernel")]
    [InlineData(0, 0, 0)]
    [InlineData(3e6, 0, 12345)]
    [InlineData(0, 40, 0)]
    [InlineData(-1e7, -300, 7.3)]
    [InlineData(0, 1000, 0.99)]
    public void Carrier_clock_and_delay_act_on_a_tone_as_the_formula_says(double offsetHz, double ppm, double delay)
    {
        const double Cycles = 0.31;
        float[] output = Pass(Clean with { CarrierOffsetHz = offsetHz, ClockOffsetPpm = ppm, DelaySamples = delay }, Cycles, 50_000);
        Complex gain = Pass(Clean, 0, 1).At(0);
        Near.Equal(50_000 / (1 + ppm * 1e-6) + delay, output.Length / 2, 2);
        for (int n = (int)delay + 50; n < 49_900; n += 31)
        {
            double sentTime = (n - delay) * (1 + ppm * 1e-6);
            double cfoCycles = offsetHz / 528e6 * n;
            Near.Equal(gain * Signals.Phasor(Cycles * sentTime + cfoCycles), output.At(n), 0.005);
        }
    }

    [Fact]
    public void IQ_imbalance_makes_the_image_that_the_formula_gives_and_DC_has_its_level()
    {
        float[] output = Pass(Clean with { IqGainDb = 1, IqPhaseDegrees = 5, DcDb = -20 }, 0.1, 1000);
        double Level(double cycles) => output.Amplitude(cycles, 1000).Power();

        // The closed form for the image rejection ratio, with a gain error g and a phase error of 5°.
        double g = Math.Pow(10, 1 / 20.0);
        double cos = Math.Cos(5 * Math.PI / 180);
        Near.Relative((1 + g * g - 2 * g * cos) / (1 + g * g + 2 * g * cos), Level(-0.1) / Level(0.1), 0.01);
        Near.Relative(0.01, Level(0), 0.01);
    }

    // The phase is a Wiener process, whose variance grows by 2π times the linewidth each second.
    [Fact]
    public void Phase_noise_walks_at_the_rate_of_its_linewidth()
    {
        float[] output = Pass(Clean with { PhaseNoiseHz = 1e4 }, 0, 400_000);
        double variance = Enumerable.Range(1, 3999).Average(i => Math.Pow((output.At(100 * i) / output.At(100 * i - 100)).Phase, 2));
        Near.Relative(Math.Tau * 1e4 * 100 / 528e6, variance, 0.08);
    }

    [Fact]
    public void The_converter_has_its_levels_and_clips_at_full_scale()
    {
        float[] levels = [.. Pass(Clean with { AdcBits = 3, AdcHeadroomDb = 0 }, 0.0123, 5000).Distinct().Order()];
        Assert.Equal(8, levels.Length);
        for (int i = 0; i < 8; i++)
            Near.Equal((i - 3.5) / 4 * Math.Sqrt(0.5), levels[i], 1e-6);
    }

    [Fact]
    public void The_seed_decides_the_output_and_block_sizes_do_not()
    {
        var settings = new ChannelSettings
        {
            Model = ChannelModel.Cm3,
            SnrDb = 5,
            DopplerHz = 9000,
            ClockOffsetPpm = 35,
            CarrierOffsetHz = 1e6,
            PhaseNoiseHz = 100,
        };
        float[][] sent = Signals.Send(Signals.Stream(), Signals.Default, 500, 2).Collect();
        float[] Output(ulong seed, int size)
        {
            var source = new ArraySource(Signals.Stream(), sent) { NextSize = () => size };
            return source.Through(settings with { Seed = seed }).Collect(size + 3)[1];
        }

        Assert.Equal(Output(1, 10000), Output(1, 10000));
        Assert.InRange(Output(1, 10000).Zip(Output(1, 77), (a, b) => Math.Abs(a - b)).Max(), 0, 1e-5);
        Assert.InRange(Output(1, 10000).Zip(Output(2, 10000), (a, b) => Math.Abs(a - b)).Average(), 0.05, 1);
    }

    [Fact]
    public void The_level_of_a_recording_leaves_out_the_gaps_between_frames()
    {
        using Transmitter transmitter = Signals.Send(Signals.Stream(1), Signals.Default, 100, 5, gap: 200);
        Near.Relative(1.0 / 32, SignalMeter.ActivePower(transmitter, default), 0.001);
    }

    private static float[] Pass(ChannelSettings settings, double cyclesPerSample, int count)
    {
        float[] tone = Signals.Generate(count, n => Signals.Phasor(cyclesPerSample * n));
        return new ArraySource(Signals.Stream(), tone).Through(settings).Collect()[0];
    }
}
