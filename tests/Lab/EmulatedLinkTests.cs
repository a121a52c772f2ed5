using Uwb.Sdr.Lab.Live;
using Uwb.Sdr.Pipeline.Link;

namespace Uwb.Sdr.Tests;

public class EmulatedLinkTests
{
    [Fact]
    public void Datagrams_of_1_to_65507_bytes_arrive_intact_and_in_order_at_a_fifth_of_frames_lost()
    {
        var random = new Random(1);
        int[] sizes = [1, 2, 65_507, 1021, 1022, 1023, 1, 65_506, 1472, 9000, 65_507, 3, 40_000];
        byte[][] sent = [.. sizes.Select(size => Enumerable.Range(0, size).Select(_ => (byte)random.Next()).ToArray())];
        var received = new List<byte[]>();
        var channel = new ChannelSettings { SnrDb = 3.7, CarrierOffsetHz = 9e6, ClockOffsetPpm = 20 };
        using EmulatedLink link = Link([Signals.Default], () => channel, datagram => received.Add(datagram.ToArray()));
        Assert.All(sent, datagram => Assert.True(link.Near.Offer(datagram)));
        RunUntil(link, () => link.Near.Counters.QueuedBytes == 0 || link.AirSeconds > 0.1);

        Assert.Equal(sent, received);
        Assert.InRange((double)link.Near.Counters.SegmentsLost / link.Near.Counters.SegmentsSent, 0.2, 0.35);
    }

    private static EmulatedLink Link(LinkMode[] modes, Func<ChannelSettings> channel, Action<ReadOnlySpan<byte>> deliver)
    {
        var settings = new LinkSettings(1, 2, new Waveform(5), modes);
        return new(settings, Signals.Stream(), channel, new DecoderOptions(), (_ => Assert.Fail("Nothing was sent back."), deliver));
    }

    private static void RunUntil(EmulatedLink link, Func<bool> done)
    {
        while (!done())
            link.Skip(link.Step() ? 0 : 1e-4);
    }
}
