namespace Uwb.Sdr.Tests;

/// <summary>The whole receiver in a crowded band, with frames back to back from the first sample.</summary>
public class SuppressionTests
{
    private const int Frames = 20;

    private static readonly StreamInfo OneBand = Signals.Stream(5, 2);
    private static readonly DecoderOptions Off = new() { SuppressesInterference = false };

    [Theory]
    [Trait("Category", "Kernel")]
    [InlineData("tone:at=-17.3", 30, 1)]
    [InlineData("tone:at=25 tone:at=-8 tone:at=44.6", 30, 1)]
    [InlineData("drifting:at=-30,drift=30", 10, 1)]
    [InlineData("narrow:at=-41", 20, 1)]
    [InlineData("noise", 3, 2)]
    [InlineData("noise:width=70,at=12", 30, 2)]
    [InlineData("noise:duty=0.3,length=25", 12, 2)]
    [InlineData("neighbour:at=-98", 40, 1)]
    [InlineData("impulse:length=0.2", 30, 1)]
    public void Each_kind_is_overcome_where_the_papers_receiver_fails(string interferers, double aboveDb, int antennas)
    {
        float[][] samples = Receive(OneBand, Signals.Default, Crowded(interferers, aboveDb, antennas));
        Assert.InRange(Delivered(OneBand, samples), Frames - 1, Frames);
        Assert.InRange(Delivered(OneBand, samples, Off), 0, Frames / 4);
    }

    [Theory]
    [InlineData(1, "jammer:band=3")]
    [InlineData(4, "jammer:band=1")]
    public void A_jammed_hop_band_is_ridden_out(int tfc, string jammer)
    {
        StreamInfo stream = Signals.Stream(tfc);
        float[][] samples = Receive(stream, new LinkMode(Scheme.Dstfc, DataRate.Mbps53), Crowded(jammer, 20, 1), length: 100, frames: 6);
        Assert.Equal(6, Delivered(stream, samples));
    }

    [Fact]
    public void Every_scheme_overcomes_a_tone() => Assert.All(Enum.GetValues<Scheme>(), scheme =>
    {
        ChannelSettings channel = Crowded("tone:at=31.4", 20, 2) with { SnrDb = 18 };
        Assert.Equal(4, Delivered(OneBand, Receive(OneBand, new LinkMode(scheme, DataRate.Mbps320), channel, length: 400, frames: 4)));
    });

    [Theory]
    [InlineData("tone", 25, 2.0)]
    [InlineData("noise", 8, 5.0)]
    public void The_iterative_decoder_keeps_its_gain(string interferer, double aboveDb, double snrDb)
    {
        var mode = new LinkMode(Scheme.Dstfc, Modulation.Qpsk, CodeRate.Half);
        float[][] samples = Receive(OneBand, mode, Crowded(interferer, aboveDb, 2) with { SnrDb = snrDb });
        Assert.InRange(Delivered(OneBand, samples), 0, Frames / 2);
        Assert.InRange(Delivered(OneBand, samples, new() { Iterative = true }), Frames - 2, Frames);
    }

    [Theory]
    [InlineData("noise")]
    [InlineData("gain")]
    [InlineData("tone")]
    [InlineData("delay")]
    public void A_faulty_second_antenna_loses_no_frame_that_the_first_delivers_alone(string fault)
    {
        float[][] samples = Receive(OneBand, Signals.Default, new() { SnrDb = 11 });
        float[] second = samples[1];
        var random = new Random(3);
        Complex Faulty(int n) => fault switch
        {
            "noise" => second.At(n) + 5 * random.Gaussian(),
            "gain" => 300 * second.At(n),
            "tone" => second.At(n) + Complex.FromPolarCoordinates(20, 0.3 * n),
            _ => n < 130 ? 0 : second.At(n - 130),
        };

        HashSet<int> alone = [.. new[] { samples[0] }.Receive(OneBand).Delivered()];
        Assert.InRange(alone.Count, Frames - 2, Frames);
        Assert.Superset(alone, new[] { samples[0], Signals.Generate(second.Length / 2, Faulty) }.Receive(OneBand).Delivered().ToHashSet());
    }

    [Theory]
    [InlineData(-8)]
    [InlineData(6)]
    public void A_gain_step_within_a_frame_is_followed(double stepDb)
    {
        var mode = new LinkMode(Scheme.Stfc, Modulation.Qam16, CodeRate.Half);
        float[][] samples = Receive(OneBand, mode, new(), frames: 1);
        int step = 2 * (int)(0.3 * samples[0].Length);
        foreach (float[] antenna in samples)
            Scale(antenna.AsSpan(step), stepDb);
        Assert.Equal(1, Delivered(OneBand, samples));
    }

    [Fact]
    public void A_loud_frame_does_not_hide_the_weak_one_behind_it()
    {
        float[][] sent = Signals.Send(OneBand, Signals.Default, 200, 6, gap: 0).Collect();
        int frameFloats = sent[0].Length / 6;
        foreach (float[] antenna in sent)
        {
            for (int frame = 0; frame < 6; frame += 2)
                Scale(antenna.AsSpan(frame * frameFloats, frameFloats), 50);
        }

        var channel = new ChannelSettings { Model = ChannelModel.Awgn, SnrDb = 12 };
        Assert.Equal(Enumerable.Range(0, 6), new ArraySource(OneBand, sent).Through(channel).Receive().Delivered());
    }

    [Fact]
    public void A_strong_frame_that_starts_inside_a_failed_one_is_found()
    {
        float[][] weak = Signals.Send(OneBand, Signals.Default, 4000, 1).Collect();
        float[][] strong = Signals.Send(OneBand, Signals.Default, 100, 1).Collect();
        int start = 2 * (weak[0].Length / 5);
        for (int antenna = 0; antenna < 2; antenna++)
        {
            for (int i = 0; i < strong[antenna].Length; i++)
                weak[antenna][start + i] += 10 * strong[antenna][i];
        }

        List<ReceivedFrame> frames = new ArraySource(OneBand, weak).Through(new() { Model = ChannelModel.Awgn }).Receive();
        Assert.Equal([(4000, false), (100, true)], frames.Select(frame => (frame.Header.Value.Length, frame.Status == FrameStatus.Ok)));
    }

    [Theory]
    [InlineData("tone")]
    [InlineData("narrow")]
    [InlineData("noise:duty=0.4")]
    [InlineData("impulse:every=40")]
    public void Interference_alone_gives_no_header(string interferer)
    {
        List<ReceivedFrame> frames = new Silence(OneBand, 600_000).Through(Crowded(interferer, 20, 2)).Receive();
        Assert.DoesNotContain(frames, frame => frame.Header is not null);
    }

    private static ChannelSettings Crowded(string interferers, double aboveDb, int antennas) => new()
    {
        SnrDb = 15,
        ReceiveAntennas = antennas,
        Interferers = [.. interferers.Split(' ').Select(Interferer.Parse)],
        SirDb = -aboveDb,
        Seed = 7,
    };

    private static float[][] Receive(StreamInfo stream, LinkMode mode, ChannelSettings channel, int length = 1024, int frames = Frames) =>
        Signals.Send(stream, mode, length, frames, gap: 0).Through(channel).Collect();

    private static int Delivered(StreamInfo stream, float[][] samples, DecoderOptions options = null) =>
        new ArraySource(stream, samples).Receive(options).Delivered().Length;

    private static void Scale(Span<float> values, double gainDb)
    {
        foreach (ref float value in values)
            value *= (float)Math.Pow(10, gainDb / 20);
    }
}
