using Uwb.Sdr.Pipeline.Stages;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Tests;

/// <summary>What a live receiver has time for, on a made-up clock.</summary>
public class LiveBudgetTests
{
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
        var source = TappedSource.Watching(air, block => block.SlackSeconds = slackSeconds);
        var receiver = new Receiver(source, new DecoderOptions { Iterative = true })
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
}
