using Uwb.Sdr.Lab;
using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback.Channels;
using Uwb.Sdr.Loopback.Kernels;

namespace Uwb.Sdr.Tests;

public class FirstArrivalTests
{
    // The mean wait is 1/Λ, for the cluster arrival rates of IEEE 802.15.3a.
    [Theory]
    [InlineData(ChannelModel.Cm2, 1 / 0.4)]
    [InlineData(ChannelModel.Cm3, 1 / 0.0667)]
    public void Antenna_pairs_share_one_poisson_arrival_and_nothing_else(ChannelModel model, double meanNs)
    {
        var channel = new ChannelRealization(new ChannelSettings { Model = model }, transmitAntennas: 2);
        var rng = new Rng(1);
        int[] pairs = [0, 1, 2, 3];
        var arrivals = new List<double>();
        for (int draw = 0; draw < 400; draw++)
        {
            channel.Draw(rng);
            arrivals.Add(Assert.Single(pairs.Select(pair => channel.Paths(pair)[0].DelayNs).Distinct()));
            Assert.Distinct(pairs.Select(pair => channel.Paths(pair)[1].DelayNs));
        }

        Near.Relative(meanNs, arrivals.Average(), 0.15);
    }

    // With separate arrivals, a separate floating-point model lost 22 of 4000 such frames; with a shared one, none.
    [Fact]
    public async Task The_ideal_receiver_has_no_floor_in_CM3_unless_each_pair_draws_its_own_arrival()
    {
        static async Task<long> Lost(bool separate)
        {
            var channel = new ChannelSettings { Model = ChannelModel.Cm3, ReceiveAntennas = 1, SeparateArrivals = separate };
            var sweep = new Sweep(new LinkMode(Scheme.Dstfc, Modulation.Qpsk, CodeRate.Half), channel)
            {
                Length = 595,
                Waveform = new Waveform(tfc: 5),
                Decoder = new() { HardDecisions = true },
            };
            return (await sweep.MeasureAsync(snrDb: 30, maxFrames: 4000)).FrameErrors;
        }

        Assert.Equal(0, await Lost(separate: false));
        Assert.InRange(await Lost(separate: true), 10, 40);
    }

    [Fact]
    public void The_option_makes_a_curve_of_its_own_and_needs_a_model_that_starts_late()
    {
        using var scratch = new Scratch();
        const string Sweep = "sweep --length 50 --tfc 5 --channel cm3 --snr 2 --frames 16 --out a.csv";
        scratch.Uwb(Sweep).Succeeded();
        scratch.Uwb($"{Sweep} --separate-arrivals").Succeeded();
        List<Curve> curves = Curves.From([("a", SweepReader.Load(scratch["a.csv"]))], "ber").Curves;
        Assert.Equal(["a", "separate arrivals"], curves.Select(curve => curve.Label));
        Assert.NotEqual(curves[0].Points, curves[1].Points);
        scratch.Uwb("sweep --separate-arrivals").Refused("--separate-arrivals", "cm2");
    }
}
