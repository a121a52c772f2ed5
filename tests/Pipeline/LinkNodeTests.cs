using CsCheck;
using Uwb.Sdr.Pipeline.Link;

namespace Uwb.Sdr.Tests;

/// <summary>The protocol alone, over a made-up air that delays and loses whole frames. A tick is one frame's time.</summary>
public class LinkNodeTests
{
    private static readonly LinkMode[] Modes = [.. Enum.GetValues<DataRate>().Select(rate => new LinkMode(Scheme.Dstfc, rate))];
    private static readonly LinkSettings Adaptive = new(1, 2, new Waveform(5, 2, 7.68e6), Modes);

    [Fact]
    public void Datagrams_of_any_size_cross_both_ways_in_order_and_once_and_only_lost_frames_are_sent_again() =>
        Gen.Select(Gen.Double[0, 0.5], Gen.Int[1, 60], Gen.Int[16, 3000], Gen.Int).ForAll(20, test =>
        {
            (double loss, int delay, int segmentLength, int seed) = test;
            var random = new Random(seed);
            var air = new Air(Adaptive with { SegmentLength = segmentLength }, delay, seed) { Loss = (_, _) => loss };
            int[] randomSizes = [.. Enumerable.Range(0, 60).Select(_ => (int)Math.Pow(9000, random.NextDouble()))];
            int[] sizes = [0, 1, segmentLength - 2, segmentLength - 1, 65_507, .. randomSizes];
            byte[][] OfferShuffled(LinkNode node) => [.. sizes.OrderBy(_ => random.Next()).Select(size => Offer(node, size, random))];
            byte[][][] sent = [.. air.Nodes.Select(OfferShuffled)];
            air.RunUntil(() => air.Nodes.All(IsDrained));

            Assert.Equal(sent[0], air.Delivered[1]);
            Assert.Equal(sent[1], air.Delivered[0]);
            Assert.Equal(air.DataFramesLost, air.Nodes.Sum(node => node.Counters.SegmentsLost));
        });

    [Fact]
    public void An_outage_loses_nothing_and_the_rate_comes_back()
    {
        var air = new Air(Adaptive, delay: 20);
        var random = new Random(1);
        byte[][] sent = [.. Enumerable.Range(0, 3000).Select(_ => Offer(air.Nodes[0], 1000, random))];
        air.Run(500);
        air.Loss = (_, _) => 1;
        air.Run(4000);
        Assert.False(air.Nodes[0].Counters.IsUp);
        Assert.InRange(air.DataFramesLost, 1, 600);

        air.Loss = (_, _) => 0;
        air.Run(200);
        Assert.Equal((true, 480), (air.Nodes[0].Counters.IsUp, air.Nodes[0].Counters.RateMbps));
        air.RunUntil(() => IsDrained(air.Nodes[0]));
        Assert.Equal(sent, air.Delivered[1]);
    }

    [Fact]
    public void Either_end_may_restart_at_any_moment() => Gen.Select(Gen.Int[0, 1], Gen.Int[30, 300], Gen.Int).ForAll(30, test =>
    {
        (int restarted, int ticks, int seed) = test;
        var air = new Air(Adaptive, delay: 10, seed) { Loss = (_, _) => 0.2 };
        var random = new Random(seed);
        List<byte[]> sent = [.. Enumerable.Range(0, 100).Select(_ => Offer(air.Nodes[0], random.Next(8, 6000), random))];
        air.Run(ticks);
        int before = air.Delivered[1].Count;
        air.Restart(restarted);
        byte[][] later = [.. Enumerable.Range(0, 10).Select(_ => Offer(air.Nodes[0], 3000, random))];
        air.RunUntil(() => IsDrained(air.Nodes[0]));

        // Each of the receiver's lives sees whole datagrams in order, and none of those offered after the restart is lost.
        sent.AddRange(later);
        int[] order = [.. air.Delivered[1].Select(datagram => sent.FindIndex(original => original.SequenceEqual(datagram)))];
        Assert.Equal(Enumerable.Range(0, before), order[..before]);
        Assert.Equal(order[before..].Distinct().Order(), order[before..]);
        Assert.DoesNotContain(-1, order);
        Assert.Equal(later, air.Delivered[1][^10..]);
    });

    [Fact]
    public void A_full_queue_drops_and_counts_what_it_cannot_hold()
    {
        var air = new Air(Adaptive with { QueueBytes = 10_700 }, delay: 1);
        bool[] accepted = [.. Enumerable.Range(0, 12).Select(_ => air.Nodes[0].Offer(new byte[1000]))];
        Assert.Equal([.. Enumerable.Repeat(true, 10), false, false], accepted);
        air.RunUntil(() => IsDrained(air.Nodes[0]));
        Assert.Equal((10, 2), (air.Delivered[1].Count, air.Nodes[0].Counters.DatagramsDropped));
    }

    [Fact]
    public void A_node_ignores_itself_and_strangers_and_survives_nonsense()
    {
        var node = new LinkNode(Adaptive, () => 0, _ => { });
        OutgoingFrame poll = node.NextFrame().Value;
        node.Receive(Heard(poll, 20, good: true));
        node.Receive(Heard(poll with { Header = poll.Header with { Service = 3 << 8 | 1 } }, 20, good: true));
        Assert.Null(node.NextFrame());

        FrameHeader fromPeer = poll.Header with { Service = 2 << 8 | 1 };
        Gen.Byte.Array[0, 80].ForAll(2000, bytes =>
        {
            byte[] mostlyZeros = [1, .. bytes.Select(b => (byte)(b < 200 ? 0 : b))];
            node.Receive(Heard(new OutgoingFrame(fromPeer, mostlyZeros), 20, good: true));
        });
        node.Receive(Heard(poll with { Header = fromPeer }, 20, good: true));
        Assert.NotNull(node.NextFrame());
    }

    [Theory]
    [InlineData(-4, 0, 480)]
    [InlineData(6, 0, 160)]
    [InlineData(-20, 0.3, 480)]
    public void The_rate_follows_the_loss_where_the_first_guess_is_wrong(double worseDb, double interference, double mbps)
    {
        // At 7 dB the first guess is 400. Each rate here works from where it should, shifted by some decibels.
        double[] neededDb = [-3.6, -2.0, -1.3, 0.2, 1.4, 3.0, 4.3, 5.5];
        double Loss(LinkMode mode, double snrDb) => snrDb < neededDb[Array.IndexOf(Modes, mode)] + worseDb ? 1 : interference;
        var air = new Air(Adaptive, delay: 20) { SnrDb = 7, Loss = Loss };
        while (air.Nodes[0].Offer(new byte[60_000]))
        {
        }

        air.Run(1500);
        Assert.Equal(mbps, air.DataRates[^300..].CountBy(rate => rate).MaxBy(pair => pair.Value).Key);
    }

    [Theory]
    [InlineData(Scheme.Stfc, true, 1066.7)]
    [InlineData(Scheme.Blast, true, 2133.3)]
    [InlineData(Scheme.Dstfc, true, 800)]
    [InlineData(Scheme.Stfc, false, 480)]
    public void Ldpc_climbs_to_its_schemes_top_rate_and_is_never_sent_to_a_peer_without_it(Scheme scheme, bool peerHasIt, double topMbps)
    {
        LinkMode[] ladder = RateLadder.For(new LinkMode(scheme, Modulation.Qpsk, CodeRate.FiveSixths), adapts: true);
        var air = new Air(Adaptive with { Modes = ladder }, delay: 5) { AnnouncesLdpc = peerHasIt };
        air.Loss = (mode, _) => mode.Fec == Fec.Ldpc && !peerHasIt ? 1 : 0;
        var random = new Random(1);
        byte[][] sent = [.. Enumerable.Range(0, 300).Select(_ => Offer(air.Nodes[0], 1000, random))];
        air.RunUntil(() => IsDrained(air.Nodes[0]));

        Assert.Equal(sent, air.Delivered[1]);
        Assert.Equal(0, air.DataFramesLost);
        Near.Equal(topMbps, air.DataRates.CountBy(mbps => mbps).MaxBy(rate => rate.Value).Key, 0.1);
    }

    private static bool IsDrained(LinkNode node) => node.Counters.QueuedBytes == 0;

    private static byte[] Offer(LinkNode node, int size, Random random)
    {
        byte[] datagram = new byte[size];
        random.NextBytes(datagram);
        Assert.True(node.Offer(datagram));
        return datagram;
    }

    private static ReceivedFrame Heard(OutgoingFrame frame, double snrDb, bool good) => new()
    {
        Header = frame.Header with { Length = frame.Payload.Length },
        Status = good ? FrameStatus.Ok : FrameStatus.PayloadFailed,
        Decoded = frame.Payload.ToArray(),
        SnrDb = snrDb,
    };

    private sealed class Air
    {
        private const double TickSeconds = 0.005;

        private readonly LinkSettings _settings;
        private readonly Queue<ReceivedFrame>[] _flying;
        private readonly Random _random;
        private int _ticks;

        public Air(LinkSettings settings, int delay, int seed = 1)
        {
            _settings = settings;
            _random = new Random(seed);
            _flying = [new(new ReceivedFrame[delay]), new(new ReceivedFrame[delay])];
            Restart(0);
            Restart(1);
        }

        public LinkNode[] Nodes { get; } = new LinkNode[2];

        public List<byte[]>[] Delivered { get; } = [[], []];

        public List<double> DataRates { get; } = [];

        public Func<LinkMode, double, double> Loss { get; set; } = (_, _) => 0;

        public double SnrDb { get; init; } = 20;

        /// <summary>False clears the flag that version 0.1.0 never sets.</summary>
        public bool AnnouncesLdpc { get; init; } = true;

        public int DataFramesLost { get; private set; }

        public void Restart(int node)
        {
            LinkSettings settings = _settings with { Address = (byte)(1 + node), Peer = (byte)(2 - node) };
            Nodes[node] = new LinkNode(settings, () => _ticks * TickSeconds, datagram => Delivered[node].Add(datagram.ToArray()));
        }

        public void RunUntil(Func<bool> done)
        {
            int limit = _ticks + 200_000;
            while (!done())
            {
                Assert.True(_ticks < limit, "The link is stuck.");
                Run(1);
            }
        }

        public void Run(int ticks)
        {
            for (int end = _ticks + ticks; _ticks < end; _ticks++)
            {
                for (int from = 0; from < 2; from++)
                {
                    _flying[from].Enqueue(Nodes[from].NextFrame() is { } frame ? Carry(frame) : null);
                    if (_flying[from].Dequeue() is { } arrived)
                        Nodes[1 - from].Receive(arrived);
                }
            }
        }

        // Half the lost frames leave their header, unless even the slowest rate is lost for certain.
        private ReceivedFrame Carry(OutgoingFrame frame)
        {
            bool lost = _random.NextDouble() < Loss(frame.Header.Mode, SnrDb);
            if (!LinkPacket.Read(frame.Payload).Value.Segment.IsEmpty)
            {
                DataRates.Add(frame.Header.Mode.NominalMbps);
                DataFramesLost += lost ? 1 : 0;
            }

            bool losesHeader = lost && (Loss(_settings.Modes[0], SnrDb) == 1 || _random.Next(2) == 0);
            ReceivedFrame heard = Heard(frame, SnrDb, !lost);
            heard.Decoded[0] &= (byte)(AnnouncesLdpc ? 0xFF : 0xDF);
            return losesHeader ? null : heard;
        }
    }
}
