namespace Uwb.Sdr.Tests;

/// <summary>A payload that was tried to the end has an EVM, so the work is counted here and never timed.</summary>
public class WorkBoundTests
{
    private const int Stubs = 30;
    private const int GoodFrames = 3;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Short_frames_that_claim_long_payloads_are_given_up_and_hide_no_good_frame(bool isCostly)
    {
        float[] stub = FalseClaims.Stub(isCostly ? FalseClaims.Costly : new LinkMode(Scheme.Dsiso, DataRate.Mbps80), 3880, slots: 44);
        List<ReceivedFrame> frames = FalseClaims.Heard(Enumerable.Repeat(stub, Stubs), GoodFrames).Receive(Signals.Stream());

        Assert.Equal([0, 1, 2], frames.Delivered());
        Assert.Equal(Stubs, frames.Count(frame => frame.Status == FrameStatus.Truncated));
        Assert.Equal(GoodFrames, frames.Count(WasTried));
    }

    [Fact]
    public void A_costly_frame_that_falls_silent_is_not_tried()
    {
        float[] stub = FalseClaims.Stub(FalseClaims.Costly, 1000, slots: 100);
        List<ReceivedFrame> frames = FalseClaims.Heard([stub, new float[stub.Length]], goodFrames: 1).Receive(Signals.Stream());
        Assert.Equal([(FrameStatus.Truncated, false), (FrameStatus.Ok, true)], frames.Select(frame => (frame.Status, WasTried(frame))));
    }

    // Each claim holds three later headers, too few to give it up at once.
    [Fact]
    public void Overlapping_claims_have_a_stream_tried_at_most_twice_over()
    {
        var mode = new LinkMode(Scheme.Dsiso, DataRate.Mbps80);
        int slots = mode.Layout(1000, Signals.Stream().ToWaveform()).Slots;
        float[][] heard = FalseClaims.Heard(Enumerable.Repeat(FalseClaims.Stub(mode, 1000, slots / 4), 16), GoodFrames);
        long triedSamples = heard.Receive(Signals.Stream()).Where(WasTried).Sum(frame => (long)frame.SampleCount);
        Assert.InRange(triedSamples / (heard[0].Length / 2.0), 1, 2);
    }

    [Theory]
    [InlineData(-1, -1, FrameStatus.Ok)]
    [InlineData(0.5, 0.5, FrameStatus.Truncated)]
    [InlineData(-1, 2, FrameStatus.Truncated)]
    public void A_receiver_that_is_or_falls_behind_sheds_costly_frames_and_no_others(double atFirst, double later, FrameStatus status)
    {
        LinkMode[] modes = [FalseClaims.Costly, Signals.Default];
        IEnumerable<OutgoingFrame> sent = modes.SelectMany(mode => TestData.Frames(mode, 100, 1, 1));
        int asked = 0;
        var options = new DecoderOptions { Lateness = () => asked++ < 3 ? atFirst : later };
        List<ReceivedFrame> frames = new Transmitter(sent, Signals.Stream(channels: 4)).Through(new() { SnrDb = 25 }).Receive(options);
        Assert.Equal([(status, status != FrameStatus.Ok), (FrameStatus.Ok, false)], frames.Select(frame => (frame.Status, frame.WasShed)));
    }

    private static bool WasTried(ReceivedFrame frame) => !double.IsNaN(frame.EvmPercent);
}
