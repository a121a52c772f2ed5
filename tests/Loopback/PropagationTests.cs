using MathNet.Numerics;
using Uwb.Sdr.Loopback.Channels;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

public class PropagationTests(Xunit.Abstractions.ITestOutputHelper log)
{
    // The channel characteristics published with the IEEE 802.15.3a models.
    [Theory]
    [InlineData(ChannelModel.Cm1, 5.05, 5.28, 288)]
    [InlineData(ChannelModel.Cm2, 10.38, 8.03, 740)]
    [InlineData(ChannelModel.Cm3, 14.18, 14.28, 1464)]
    [InlineData(ChannelModel.Cm4, 29, 25, 3906)]
    public void Delay_statistics_are_within_a_tenth_of_the_IEEE_targets(ChannelModel model, double meanNs, double spreadNs, double count)
    {
        // CM3's mean delay is about 9% over its target, which takes this many draws to tell from 10%.
        int draws = model == ChannelModel.Cm3 ? 20_000 : 1000;
        var rng = new Rng(1);
        var paths = new List<Ray>();
        double mean = 0;
        double spread = 0;
        double total = 0;
        for (int i = 0; i < draws; i++)
        {
            var clusters = SalehValenzuela.For(model);
            clusters.Draw(rng, paths, clusters.DrawFirstArrivalNs(rng));
            double Moment(int order) => paths.Sum(path => path.Gain.Power() * Math.Pow(path.DelayNs - paths[0].DelayNs, order));
            Near.Equal(1, Moment(0), 1e-9);
            mean += Moment(1);
            spread += Math.Sqrt(Moment(2) - Moment(1) * Moment(1));
            total += paths.Count;
        }

        log.WriteLine($"{model}, {draws} draws: mean delay {mean / draws:F2} ns, RMS spread {spread / draws:F2} ns");
        Near.Relative(meanNs, mean / draws, 0.1, "mean delay");
        Near.Relative(spreadNs, spread / draws, 0.1, "RMS spread");
        Near.Relative(count, total / draws, 0.1, "paths");
    }

    [Theory]
    [Trait("Category", "Kernel")]
    [InlineData(ChannelModel.Cm1, 5, 0.43)]
    [InlineData(ChannelModel.Cm3, 5, -0.2)]
    [InlineData(ChannelModel.Cm4, 1, 0.36)]
    [InlineData(ChannelModel.Cm2, 1, -0.25)]
    public void A_tone_comes_out_times_the_sum_over_the_paths_at_its_radio_frequency(ChannelModel model, int tfc, double cyclesPerSample)
    {
        StreamInfo stream = Signals.Stream(tfc);
        var settings = new ChannelSettings { Model = model, SnrDb = 200, ReceiveAntennas = 3, Seed = 9 };
        float[] tone = Signals.Generate(25000, n => Complex.FromPolarCoordinates(1, Math.Tau * cyclesPerSample * n));
        float[][] output = new ArraySource(stream, new float[tone.Length], tone).Through(settings).Collect();

        var channel = new ChannelRealization(settings, 2);
        channel.Draw(new Rng(9));
        double gigahertz = (stream.FrequencyHz.Value + cyclesPerSample * stream.SampleRateHz) / 1e9;
        for (int antenna = 0; antenna < 3; antenna++)
        {
            Complex response = 0;
            foreach (Ray path in channel.Paths(2 * antenna + 1))
                response += path.Gain * Signals.Phasor(-gigahertz * path.DelayNs);
            for (int n = 1000; n < 24000; n += 53)
                Near.Equal(response * tone.At(n), output[antenna].At(n), 0.015);
        }
    }

    // The closed form is J₀(2π·fd·τ).
    [Theory]
    [InlineData(ChannelModel.Cm1)]
    [InlineData(ChannelModel.Rayleigh)]
    public void Doppler_gives_the_autocorrelation_of_Jakes(ChannelModel model)
    {
        const double DopplerHz = 8580;
        const double Rate = 528e6;
        var channel = new ChannelRealization(new ChannelSettings { Model = model, DopplerHz = DopplerHz, Taps = 3 }, 2);
        var filter = new MultipathFilter(channel, 1, Rate, DopplerHz);
        var rng = new Rng(2);
        long[] lags = [0, 8000, 16000, 23500, 40000];
        var sums = new Complex[lags.Length];
        for (int draw = 0; draw < 1200; draw++)
        {
            channel.Draw(rng);
            filter.Load(10.296e9);
            Complex[][] taps = [.. lags.Select(lag =>
            {
                filter.Taps(draw % 4, lag, out ReadOnlySpan<float> re, out ReadOnlySpan<float> im);
                return re.ToArray().Zip(im.ToArray(), (a, b) => new Complex(a, b)).ToArray();
            })];
            for (int i = 0; i < lags.Length; i++)
                sums[i] += taps[i].Zip(taps[0], (a, b) => a * Complex.Conjugate(b)).Aggregate(Complex.Add);
        }

        for (int i = 0; i < lags.Length; i++)
            Near.Equal(SpecialFunctions.BesselJ(0, Math.Tau * DopplerHz * lags[i] / Rate), sums[i] / sums[0], 0.05);
    }

    [Theory]
    [InlineData(ChannelModel.Awgn, 1)]
    [InlineData(ChannelModel.Cm2, 1)]
    [InlineData(ChannelModel.Cm1, 5)]
    [InlineData(ChannelModel.Rayleigh, 5)]
    public void The_mean_power_that_arrives_is_the_power_sent(ChannelModel model, int tfc)
    {
        int frames = tfc == 1 ? 100 : 400;
        var channel = new ChannelSettings { Model = model, Taps = 4, SnrDb = 200 };
        float[][] received = Signals.Send(Signals.Stream(tfc), Signals.Default, 1, frames, gap: 0).Through(channel).Collect();
        Near.Relative(1.0 / 32, received.Average(Signals.MeanPower), 0.06);
    }

    [Fact]
    public void Shadowing_has_the_deviation_asked_for()
    {
        var channel = new ChannelRealization(new ChannelSettings { Model = ChannelModel.Awgn, ShadowingDb = 3 }, 1);
        var rng = new Rng(3);
        double varianceDb = Enumerable.Range(0, 4000).Average(_ =>
        {
            channel.Draw(rng);
            return Math.Pow(20 * Math.Log10(channel.Paths(0)[0].Gain.Magnitude), 2);
        });
        Near.Relative(3 * 3, varianceDb, 0.07);
    }
}
