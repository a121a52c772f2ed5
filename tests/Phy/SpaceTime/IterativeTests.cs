using CsCheck;
using Uwb.Sdr.Phy.Coding;
using Uwb.Sdr.Phy.Iterative;
using Uwb.Sdr.Pipeline.Stages;
using Uwb.Sdr.Radio.Streams;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace Uwb.Sdr.Tests;

public class IterativeTests
{
    private static readonly DecoderOptions Iterative = new() { Iterative = true };

    [Fact]
    [Trait("Category", "Kernel")]
    public void The_soft_output_decoder_gives_what_a_sum_over_every_message_does() => Gen.Select(Gen.Int[1, 9], Gen.Int).ForAll(20, test =>
    {
        (int length, int seed) = test;
        int steps = length + 6;
        var random = new Random(seed);

        // The decoder has four places for each step: three coded bits, and one for a message bit.
        static int Place(int codedBit) => codedBit / 3 * 4 + codedBit % 3;
        float[] llrs = new float[4 * steps];
        for (int i = 0; i < 3 * steps; i++)
            llrs[Place(i)] = (float)(1.5 * random.Gaussian().Real);
        float[] extrinsic = new float[llrs.Length];
        new MapDecoder().Decode(CodeRate.OneThird, llrs, extrinsic);

        var words = new List<(int[] Message, int[] Coded, double Likelihood)>();
        for (int word = 0; word < 1 << length; word++)
        {
            int[] message = [.. Enumerable.Range(0, steps).Select(i => word >> i & 1)];
            int[] coded = PlainCode.Encode(message);
            double logLikelihood = coded.Select((bit, i) => bit * (double)llrs[Place(i)]).Sum();
            words.Add((message, coded, Math.Exp(logLikelihood)));
        }

        double PosteriorLlr(Func<int[], int[], int> bit)
        {
            double ones = words.Sum(word => bit(word.Message, word.Coded) * word.Likelihood);
            double zeros = words.Sum(word => (1 - bit(word.Message, word.Coded)) * word.Likelihood);
            return Math.Log(ones / zeros);
        }

        for (int i = 0; i < 3 * steps; i++)
        {
            double posterior = PosteriorLlr((_, coded) => coded[i]);
            if (Math.Abs(posterior) < 9)
                Near.Equal(posterior, extrinsic[Place(i)] + llrs[Place(i)], 0.01);
        }

        for (int i = 0; i < length; i++)
            Assert.Equal(PosteriorLlr((message, _) => message[i]) > 0, extrinsic[4 * (i + 6) + 3] > 0);
    });

    [Fact]
    public void The_trellis_is_the_product_of_alamouti_matrices()
    {
        static Matrix Block(int element)
        {
            // The first 16 elements have ±1/2 in every coordinate, and the other 8 have ±1 in one.
            double Coordinate(int axis)
            {
                if (element < 16)
                    return (element >> axis & 1) - 0.5;
                return (element - 16) / 2 == axis ? 2 * (element & 1) - 1 : 0;
            }

            var a = new Complex(Coordinate(0), Coordinate(1));
            var b = new Complex(Coordinate(2), Coordinate(3));
            return Matrix.Build.DenseOfArray(new[,] { { a, b }, { -Complex.Conjugate(b), Complex.Conjugate(a) } });
        }

        for (int state = 0; state < 24; state++)
        {
            for (int label = 0; label < 16; label++)
            {
                int branch = 16 * state + label;
                Assert.Equal(0, (Block(label) * Block(state) - Block(AlamoutiGroup.Next[branch])).FrobeniusNorm());
                Assert.Equal(0, (Block(label) * Block(AlamoutiGroup.Previous[branch]) - Block(state)).FrobeniusNorm());
            }
        }
    }

    [Fact]
    public void Folded_sums_over_the_trellis_are_the_plain_sums()
    {
        var random = new Random(1);
        Vector<float>[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => new Vector<float>(random.NextSingle()))];
        Vector<float>[] labels = Draw(16);
        Vector<float>[] before = Draw(24);
        Vector<float>[] after = Draw(24);
        Vector<float>[] foldedLabels = Draw(16);
        Vector<float>[] foldedBefore = Draw(48);
        Vector<float>[] foldedAfter = Draw(48);
        Vector<float>[] result = Draw(24);
        AlamoutiGroup.FoldLabels(labels.AsSpan(), foldedLabels.AsSpan());
        AlamoutiGroup.Fold(before.AsSpan(), foldedBefore.AsSpan());
        AlamoutiGroup.Fold(after.AsSpan(), foldedAfter.AsSpan());
        var branches = new List<(int From, int Label, int To)>();
        for (int state = 0; state < 24; state++)
        {
            for (int label = 0; label < 16; label++)
                branches.Add((state, label, AlamoutiGroup.Next[16 * state + label]));
        }

        AlamoutiGroup.Advance(foldedLabels.AsSpan(), foldedBefore.AsSpan(), result.AsSpan());
        foreach (var into in branches.GroupBy(branch => branch.To))
            Near.Equal(2 * into.Sum(branch => labels[branch.Label][0] * before[branch.From][0]), result[into.Key][0], 1e-4);

        AlamoutiGroup.Retreat(foldedLabels.AsSpan(), foldedAfter.AsSpan(), result.AsSpan());
        foreach (var outOf in branches.GroupBy(branch => branch.From))
            Near.Equal(2 * outOf.Sum(branch => labels[branch.Label][0] * after[branch.To][0]), result[outOf.Key][0], 1e-4);

        AlamoutiGroup.Correlate(foldedBefore.AsSpan(), foldedAfter.AsSpan(), result.AsSpan());
        foreach (var labelled in branches.GroupBy(branch => branch.Label))
            Near.Equal(2 * labelled.Sum(branch => before[branch.From][0] * after[branch.To][0]), result[labelled.Key][0], 1e-4);
    }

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

    [Fact]
    public void On_a_live_stream_rounds_stop_when_it_is_behind_or_their_share_of_time_is_spent()
    {
        // A hundred chances of a 10 ms round each second, beside other work that takes a fifth of the core.
        static int Rounds(double? slackSeconds, int blocks = 1000)
        {
            double now = 1000;
            double used = 0;
            var budget = new LiveBudget(cores: 1, () => (now, used));
            return Enumerable.Range(0, 1000).Count(i =>
            {
                if (i < blocks && slackSeconds is double slack)
                    budget.Note(slack);
                bool runs = budget.HasTime();
                now += 0.01;
                used = used + 0.002 + (runs ? 0.01 : 0);
                return runs;
            });
        }

        Assert.Equal(1000, Rounds(slackSeconds: null));
        Assert.InRange(Rounds(0.035), 650, 656);
        Assert.Equal(0, Rounds(-0.001));
        Assert.Equal(4, Rounds(0.035, blocks: 1));
    }

    // The clock creeps on an idle processor, so the slack alone decides.
    [Theory]
    [InlineData(1, 8, 10)]
    [InlineData(-1, 0, 0)]
    public async Task A_live_receiver_rescues_frames_unless_it_is_behind(double slackSeconds, int leastRescued, int mostRescued)
    {
        var mode = new LinkMode(Scheme.Dstfc, Modulation.Qpsk, CodeRate.Half);
        EmulatedChannel air = Signals.Send(Signals.Stream(), mode, 500, 10).Through(new() { Model = ChannelModel.Awgn, SnrDb = -1 });
        long ticks = 0;
        var receiver = new Receiver(TappedSource.Watching(air, block => block.SlackSeconds = slackSeconds), Iterative)
        {
            Budget = new LiveBudget(cores: 1, () => (1e-6 * Interlocked.Increment(ref ticks), 0)),
        };
        receiver.Budget.Note(slackSeconds);
        await receiver.ReadAllAsync().CountAsync();
        Assert.InRange(receiver.Counters.FramesRescued, leastRescued, mostRescued);
    }

    [Fact]
    public void A_live_receiver_is_late_when_its_slack_is_spent_and_overdue_after_half_as_long_again()
    {
        double now = 100;
        var budget = new LiveBudget(cores: 1, () => (now, 0));
        budget.Note(slackSeconds: 1);
        double LatenessAt(double time)
        {
            now = time;
            return budget.Lateness();
        }

        Assert.Equal([-2, 0, 1], new[] { 100, 101, 101.5 }.Select(LatenessAt));
    }

    private static (int[] Plain, int[] Iterated) Both(LinkMode mode, int length, int tfc, ChannelSettings channel, int frames)
    {
        int[] Delivered(DecoderOptions options) =>
            Signals.Send(Signals.Stream(tfc), mode, length, frames).Through(channel).Receive(options).Delivered();
        return (Delivered(null), Delivered(Iterative));
    }
}
