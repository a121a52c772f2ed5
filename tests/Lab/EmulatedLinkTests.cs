using Uwb.Sdr.Lab;
using Xunit.Abstractions;

namespace Uwb.Sdr.Tests;

public class EmulatedLinkTests(ITestOutputHelper output)
{
    private static readonly LinkMode[] Rates = [.. Enum.GetValues<DataRate>().Select(rate => new LinkMode(Scheme.Dstfc, rate))];

    [Fact]
    public void Datagrams_of_1_to_65507_bytes_arrive_intact_and_in_order_at_a_fifth_of_frames_lost()
    {
        var random = new Random(1);
        byte[][] sent = [.. new[] { 1, 2, 65_507, 1021, 1022, 1023, 1, 65_506, 1472, 9000, 65_507, 3, 40_000 }.Select(size => Enumerable.Range(0, size).Select(_ => (byte)random.Next()).ToArray())];
        var received = new List<byte[]>();
        var channel = new ChannelSettings { SnrDb = 3.7, CarrierOffsetHz = 9e6, ClockOffsetPpm = 20 };
        using EmulatedLink link = Link([Signals.Default], () => channel, datagram => received.Add(datagram.ToArray()));
        Assert.All(sent, datagram => Assert.True(link.Near.Offer(datagram)));
        RunUntil(link, () => link.Near.Counters.QueuedBytes == 0 || link.AirSeconds > 0.1);

        Assert.Equal(sent, received);
        Assert.InRange((double)link.Near.Counters.SegmentsLost / link.Near.Counters.SegmentsSent, 0.2, 0.35);
    }

    [Fact]
    public void Goodput_stays_within_a_fifth_of_the_best_fixed_rate_as_the_snr_steps()
    {
        double[] steps = [15, 0, 15, 5, 10, 2.5, 7.5, 0];
        double[] adaptive = Goodputs(Rates, steps);
        Dictionary<double, double> best = steps.Distinct().AsParallel().ToDictionary(snr => snr, snr => Contenders(snr).Max(mode => Goodputs([mode], [snr])[0]));
        output.WriteLine(string.Join('\n', steps.Zip(adaptive, (snr, mbps) => $"{snr,4} dB: {mbps:F1} Mbit/s, {100 * mbps / best[snr]:F0}% of the best fixed rate's {best[snr]:F1}")));
        Assert.All(steps.Zip(adaptive), step => Assert.InRange(step.Second / best[step.First], 0.8, 1.15));
    }

    // The other rates lose nearly every frame there, or are slower than one that loses none.
    private static LinkMode[] Contenders(double snrDb) => snrDb switch { < 1 => Rates[1..4], < 3 => Rates[3..6], < 6 => Rates[4..7], < 8 => Rates[6..], _ => Rates[7..] };

    // Each SNR lasts 12 ms on air, which is 70 to 370 frames.
    private static double[] Goodputs(LinkMode[] modes, double[] snrs)
    {
        const double Seconds = 0.012;
        var channel = new ChannelSettings { SnrDb = snrs[0] };
        using EmulatedLink link = Link(modes, () => channel, _ => { });
        while (link.Near.Offer(new byte[1472]))
        {
        }

        return [.. snrs.Select((snr, step) =>
        {
            channel = channel with { SnrDb = snr };
            long before = link.Far.Counters.BytesDelivered;
            RunUntil(link, () => link.AirSeconds >= (step + 1) * Seconds);
            return 8e-6 * (link.Far.Counters.BytesDelivered - before) / Seconds;
        })];
    }

    private static EmulatedLink Link(LinkMode[] modes, Func<ChannelSettings> channel, Action<ReadOnlySpan<byte>> deliver) =>
        new(new LinkSettings(1, 2, new Waveform(5), modes), Signals.Stream(), channel, new DecoderOptions(), (_ => Assert.Fail("Nothing was sent back."), deliver));

    private static void RunUntil(EmulatedLink link, Func<bool> done)
    {
        while (!done())
            link.Skip(link.Step() ? 0 : 1e-4);
    }
}
