namespace Uwb.Sdr.Tests;

public class IterativeTests
{
    private static readonly DecoderOptions Iterative = new() { Iterative = true };

    [Theory]
    [Trait("Category", "Kernel")]
    [InlineData(Modulation.Qpsk, 1.5)]
    [InlineData(Modulation.Dcm, 2)]
    public void It_delivers_nearly_all_where_the_plain_decoder_delivers_nearly_none(Modulation modulation, double snrDb)
    {
        var mode = new LinkMode(Scheme.Dstfc, modulation, CodeRate.Half);
        var channel = new ChannelSettings { SnrDb = snrDb, CarrierOffsetHz = 1e7, ClockOffsetPpm = 30 };
        (int[] plain, int[] iterated) = Both(mode, length: 1024, tfc: 5, channel, frames: 30);
        Assert.InRange(plain.Length, 0, 6);
        Assert.InRange(iterated.Length, 28, 30);
    }

    [Theory]
    [InlineData(DataRate.Mbps53, 300, 1, 2, -4.5, 0)]
    [InlineData(DataRate.Mbps200, 1, 8, 1, -1.5, 0)]
    [InlineData(DataRate.Mbps160, 700, 3, 4, -2.5, 8580)]
    [InlineData(DataRate.Mbps400, 4095, 5, 2, 5, 8580)]
    [InlineData(DataRate.Mbps480, 500, 6, 2, 5, 30_000)]
    public void It_keeps_every_frame_of_the_plain_decoder_and_adds_more(
        DataRate rate, int length, int tfc, int rx, double snrDb, double dopplerHz)
    {
        var channel = new ChannelSettings { SnrDb = snrDb, ReceiveAntennas = rx, DopplerHz = dopplerHz, ClockOffsetPpm = -40 };
        (int[] plain, int[] iterated) = Both(new LinkMode(Scheme.Dstfc, rate), length, tfc, channel, frames: 24);
        Assert.NotEmpty(plain);
        Assert.ProperSuperset(plain.ToHashSet(), iterated.ToHashSet());
    }

    [Fact]
    public void A_good_frame_takes_no_round_and_a_hopeless_one_few()
    {
        static int[] Rounds(double snrDb)
        {
            var mode = new LinkMode(Scheme.Dstfc, Modulation.Qpsk, CodeRate.ThreeQuarters);
            var awgn = new ChannelSettings { Model = ChannelModel.Awgn, SnrDb = snrDb };
            EmulatedChannel air = Signals.Send(Signals.Stream(), mode, 1024, 10).Through(awgn);
            return [.. air.Receive(Iterative).Select(frame => frame.Rounds)];
        }

        Assert.Equal(new int[10], Rounds(15));
        Assert.InRange(Rounds(-4).Average(), 3, 6);
    }

    private static (int[] Plain, int[] Iterated) Both(LinkMode mode, int length, int tfc, ChannelSettings channel, int frames)
    {
        int[] Delivered(DecoderOptions options) =>
            Signals.Send(Signals.Stream(tfc), mode, length, frames).Through(channel).Receive(options).Delivered();
        return (Delivered(null), Delivered(Iterative));
    }
}
