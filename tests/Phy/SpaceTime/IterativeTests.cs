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
        int length = test.Item1;
        var random = new Random(test.Item2);
        float[] ratios = [.. Enumerable.Range(0, 4 * (length + 6)).Select(i => i % 4 == 3 ? 0 : (float)(1.5 * random.Gaussian().Real))], extrinsic = new float[ratios.Length];
        new MapDecoder().Decode(CodeRate.OneThird, ratios, extrinsic);

        (int[] Message, int[] Coded, double Chance)[] words =
        [
            .. Enumerable.Range(0, 1 << length).Select(word => Enumerable.Range(0, length + 6).Select(i => word >> i & 1).ToArray()).Select(message => (message, PlainCode.Encode(message).ToArray()))
                .Select(word => (word.message, word.Item2, Math.Exp(word.Item2.Select((bit, i) => bit * (double)ratios[i / 3 * 4 + i % 3]).Sum()))),
        ];
        double Ratio(Func<int[], int[], int> bit) => Math.Log(words.Sum(w => bit(w.Message, w.Coded) * w.Chance) / words.Sum(w => (1 - bit(w.Message, w.Coded)) * w.Chance));
        for (int i = 0; i < 3 * (length + 6); i++)
        {
            if (Ratio((_, coded) => coded[i]) is double whole and > -9 and < 9)
                Near.Equal(whole, extrinsic[i / 3 * 4 + i % 3] + ratios[i / 3 * 4 + i % 3], 0.01);
        }

        Assert.All(Enumerable.Range(0, length), i => Assert.Equal(Ratio((message, _) => message[i]) > 0, extrinsic[4 * (i + 6) + 3] > 0));
    });

    [Fact]
    public void The_trellis_is_the_product_of_alamouti_matrices()
    {
        static Matrix Block(int element)
        {
            double Place(int i) => element < 16 ? (element >> i & 1) - 0.5 : (element - 16) / 2 == i ? 2 * (element & 1) - 1 : 0;
            Complex a = new(Place(0), Place(1)), b = new(Place(2), Place(3));
            return Matrix.Build.DenseOfArray(new[,] { { a, b }, { -Complex.Conjugate(b), Complex.Conjugate(a) } });
        }

        Assert.All(Enumerable.Range(0, 24 * 16), i =>
        {
            Assert.Equal(0, (Block(i % 16) * Block(i / 16) - Block(AlamoutiGroup.Next[i])).FrobeniusNorm());
            Assert.Equal(0, (Block(i % 16) * Block(AlamoutiGroup.Previous[i]) - Block(i / 16)).FrobeniusNorm());
        });
    }

    [Fact]
    public void Folded_sums_over_the_trellis_are_the_plain_sums()
    {
        var random = new Random(1);
        Vector<float>[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => new Vector<float>(random.NextSingle()))];
        Vector<float>[] labels = Draw(16), before = Draw(24), after = Draw(24);
        Vector<float>[] foldedLabels = Draw(16), foldedBefore = Draw(48), foldedAfter = Draw(48), result = Draw(24);
        AlamoutiGroup.FoldLabels(labels.AsSpan(), foldedLabels.AsSpan());
        AlamoutiGroup.Fold(before.AsSpan(), foldedBefore.AsSpan());
        AlamoutiGroup.Fold(after.AsSpan(), foldedAfter.AsSpan());
        (int From, int Label, int To)[] branches = [.. Enumerable.Range(0, 24 * 16).Select(i => (i / 16, i % 16, (int)AlamoutiGroup.Next[i]))];

        AlamoutiGroup.Advance(foldedLabels.AsSpan(), foldedBefore.AsSpan(), result.AsSpan());
        Assert.All(branches.GroupBy(b => b.To), to => Near.Equal(2 * to.Sum(b => labels[b.Label][0] * before[b.From][0]), result[to.Key][0], 1e-4));
        AlamoutiGroup.Retreat(foldedLabels.AsSpan(), foldedAfter.AsSpan(), result.AsSpan());
        Assert.All(branches.GroupBy(b => b.From), from => Near.Equal(2 * from.Sum(b => labels[b.Label][0] * after[b.To][0]), result[from.Key][0], 1e-4));
        AlamoutiGroup.Correlate(foldedBefore.AsSpan(), foldedAfter.AsSpan(), result.AsSpan());
        Assert.All(branches.GroupBy(b => b.Label), s => Near.Equal(2 * s.Sum(b => before[b.From][0] * after[b.To][0]), result[s.Key][0], 1e-4));
    }

    [Theory]
    [Trait("Category", "Kernel")]
    [InlineData(Modulation.Qpsk, 1.5)]
    [InlineData(Modulation.Dcm, 2)]
    public void It_delivers_nearly_all_where_the_plain_decoder_delivers_nearly_none(Modulation modulation, double snrDb)
    {
        (int[] plain, int[] iterated) = Both(new LinkMode(Scheme.Dstfc, modulation, CodeRate.Half), 1024, 5, new() { SnrDb = snrDb, CarrierOffsetHz = 1e7, ClockOffsetPpm = 30 }, 30);
        Assert.InRange(plain.Length, 0, 6);
        Assert.InRange(iterated.Length, 28, 30);
    }

    [Theory]
    [InlineData(DataRate.Mbps53, 300, 1, 2, -4.5, 0)]
    [InlineData(DataRate.Mbps200, 1, 8, 1, -1.5, 0)]
    [InlineData(DataRate.Mbps160, 700, 3, 4, -2.5, 8580)]
    [InlineData(DataRate.Mbps400, 4095, 5, 2, 5, 8580)]
    [InlineData(DataRate.Mbps480, 500, 6, 2, 5, 30_000)]
    public void It_keeps_every_frame_of_the_plain_decoder_and_adds_more(DataRate rate, int length, int tfc, int rx, double snrDb, double dopplerHz)
    {
        (int[] plain, int[] iterated) = Both(new LinkMode(Scheme.Dstfc, rate), length, tfc, new() { SnrDb = snrDb, ReceiveAntennas = rx, DopplerHz = dopplerHz, ClockOffsetPpm = -40 }, 24);
        Assert.NotEmpty(plain);
        Assert.ProperSuperset(plain.ToHashSet(), iterated.ToHashSet());
    }

    [Fact]
    public void A_good_frame_takes_no_round_and_a_hopeless_one_few()
    {
        int[] Rounds(double snrDb) => [.. Signals.Send(Signals.Stream(), new LinkMode(Scheme.Dstfc, Modulation.Qpsk, CodeRate.ThreeQuarters), 1024, 10)
            .Through(new() { Model = ChannelModel.Awgn, SnrDb = snrDb }).Receive(Iterative).Select(frame => frame.Rounds)];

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
                now = now + 0.01;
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
    [InlineData(1, true)]
    [InlineData(-1, false)]
    public async Task A_live_receiver_rescues_frames_unless_it_is_behind(double slackSeconds, bool rescues)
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
        Assert.InRange(receiver.Counters.FramesRescued, rescues ? 8 : 0, rescues ? 10 : 0);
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
        int[] Delivered(DecoderOptions options) => Signals.Send(Signals.Stream(tfc), mode, length, frames).Through(channel).Receive(options).Delivered();
        return (Delivered(null), Delivered(Iterative));
    }
}
