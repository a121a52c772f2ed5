using CsCheck;

namespace Uwb.Sdr.Tests;

/// <summary>The receiver on streams that are cut, scaled, broken or interrupted.</summary>
public class StreamEdgeTests
{
    private static readonly StreamInfo Fixed = Signals.Stream();

    [Fact]
    public void Every_rate_with_every_TFC_decodes_back_to_back_from_the_first_sample_to_the_last()
    {
        int[] lengths = [1, 2, 33, 34, 100, 771, 1];
        foreach (DataRate rate in Enum.GetValues<DataRate>())
        {
            for (int tfc = 1; tfc <= 10; tfc++)
            {
                var mode = new LinkMode(Scheme.Dstfc, rate);
                int[] sizes = tfc == 1 + (int)rate ? [.. lengths, 4095] : lengths;
                IEnumerable<OutgoingFrame> sent = sizes.Select((length, i) => Signals.TestFrame(mode, length, i));
                using var transmitter = new Transmitter(sent, Signals.Stream(tfc), gapSymbols: 0);
                Assert.Equal(Enumerable.Range(0, sizes.Length), transmitter.Receive().Delivered());
            }
        }
    }

    [Fact]
    public void Every_length_decodes()
    {
        LinkMode[] modes = [.. Enum.GetValues<DataRate>().Skip(4).Select(rate => new LinkMode(Scheme.Dstfc, rate))];
        IEnumerable<OutgoingFrame> sent = Enumerable.Range(0, 4096).Select(n => Signals.TestFrame(modes[n % 4], length: n, sequence: n));
        using var transmitter = new Transmitter(sent, Fixed, gapSymbols: 0);
        Assert.Equal(Enumerable.Range(0, 4096), transmitter.Receive().Delivered());
    }

    [Theory]
    [InlineData(1, 4)]
    [InlineData(5, 1)]
    [InlineData(6, 2)]
    public void How_the_stream_is_cut_changes_nothing(int tfc, int oversample)
    {
        StreamInfo stream = Signals.Stream(tfc, oversample);
        var channel = new ChannelSettings { SnrDb = 3.5, ClockOffsetPpm = 25, DcDb = 0 };
        float[][] samples = Signals.Send(stream, Signals.Default, 200, 12, gap: 1).Through(channel).Collect();
        static object Facts(ReceivedFrame f) =>
            (f.Status, f.Header, f.SampleStart, f.SnrDb, f.CarrierOffsetHz, f.EvmPercent, Convert.ToHexString(f.Decoded));

        List<ReceivedFrame> whole = samples.Receive(stream);
        Assert.Equal(12, whole.Count);
        foreach (int largest in new[] { 1, 7, 700, 20000 })
        {
            var random = new Random(largest);
            var cut = new ArraySource(stream, samples) { NextSize = () => random.Next(1, largest + 1) };
            Assert.Equal(whole.Select(Facts), cut.Receive().Select(Facts));
        }
    }

    [Fact]
    public void A_frame_arrives_once_and_in_its_place_wherever_it_starts() =>
        Gen.Select(Gen.Int[0, 6000], Gen.Int[4, 5]).ForAll(120, test =>
        {
            (int start, int tfc) = test;
            StreamInfo stream = Signals.Stream(tfc);
            var channel = new ChannelSettings
            {
                Model = ChannelModel.Awgn,
                SnrDb = 10,
                DelaySamples = start,
                Seed = (ulong)start,
                DcDb = 30,
            };
            List<ReceivedFrame> frames = Signals.Send(stream, Signals.Default, 20, 1).Through(channel).Receive();
            Near.Equal(start, Assert.Single(frames).SampleStart, 4 * stream.Oversample);
            Assert.Equal([0], frames.Delivered());
        });

    [Theory]
    [InlineData(1e-12f, 1e-12f)]
    [InlineData(1e14f, 1e14f)]
    [InlineData(1e-4f, 300f)]
    [InlineData(0f, 1f)]
    public void Signal_level_does_not_matter(float first, float second)
    {
        float[][] samples = Signals.Send(Fixed, Signals.Default, 300, 8).Through(new() { SnrDb = 15 }).Collect();
        float[][] scaled = [[.. samples[0].Select(x => x * first)], [.. samples[1].Select(x => x * second)]];
        List<ReceivedFrame> frames = scaled.Receive(Fixed);
        Assert.Equal(Enumerable.Range(0, 8), frames.Delivered());
        Near.Equal(15, frames.Average(frame => frame.SnrDb), 1.5);
    }

    [Fact]
    public void An_antenna_that_hears_only_loud_noise_does_little_harm()
    {
        var random = new Random(7);
        float[] good = Signals.Send(Fixed, Signals.Default, 300, 8).Through(new() { SnrDb = 15, ReceiveAntennas = 1 }).Collect()[0];
        float[] noise = Signals.Generate(good.Length / 2, _ => 100 * random.Gaussian());
        Assert.Equal(Enumerable.Range(0, 8), new[] { noise, good }.Receive(Fixed).Delivered());
    }

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.PositiveInfinity)]
    [InlineData(-3e38f)]
    [InlineData(9e15f)]
    public void A_bad_value_costs_only_the_frame_that_it_touches(float bad)
    {
        float[][] clean = Signals.Send(Fixed, Signals.Default, 100, 5, gap: 2).Through(new() { SnrDb = 15 }).Collect();
        int period = (Signals.Default.Layout(100, Fixed.ToWaveform()).Slots + 2) * 165;
        for (int place = 0; place < period - 500; place += 397)
        {
            float[][] samples = [[.. clean[0]], [.. clean[1]]];
            samples[place % 2].AsSpan(2 * (2 * period + place), 200).Fill(bad);
            List<ReceivedFrame> frames = samples.Receive(Fixed);
            Assert.Equal([0, 1, 3, 4], frames.Delivered().Except([2]));
            Assert.All(frames, frame => Assert.True(double.IsFinite(frame.SnrDb + frame.CarrierOffsetHz)));
        }
    }

    [Fact]
    public void A_frame_cut_short_is_truncated_and_does_not_hide_the_next()
    {
        float[][] sent = Signals.Send(Fixed, Signals.Default, 2000, 3).Through(new()).Collect();
        int period = (Signals.Default.Layout(2000, Fixed.ToWaveform()).Slots + 6) * 165 * 2;
        int firstCut = period / 3 / 2 * 2;
        int lastCut = 2 * period + period / 4 * 2;
        float[][] spliced = [.. sent.Select(x => (float[])[.. x[..firstCut], .. x[period..lastCut]])];
        Assert.Equal([FrameStatus.Truncated, FrameStatus.Ok, FrameStatus.Truncated], spliced.Receive(Fixed).Select(frame => frame.Status));
    }

    [Fact]
    public void Lost_samples_count_in_the_positions_of_later_frames()
    {
        float[][] frame = Signals.Send(Fixed, Signals.Default, 50, 1).Collect();
        var frames = new List<ReceivedFrame>();
        var receiver = new FrameDemodulator(Fixed.ToWaveform(), 2, frames.Add);
        receiver.Push(frame[0].AsMemory(0, 2 * 6100), frame[1].AsMemory(0, 2 * 6100));
        receiver.Flush(lostSamples: 1_000_000);
        receiver.Push(frame[0], frame[1]);
        receiver.Flush();
        Assert.Equal([FrameStatus.Truncated, FrameStatus.Ok], frames.Select(f => f.Status));
        Near.Equal(1_006_100, frames[1].SampleStart, 6);
    }

    [Fact]
    public void A_spoilt_header_or_payload_is_counted_at_its_stage()
    {
        float[][] samples = Signals.Send(Fixed, Signals.Default, 500, 3).Through(new()).Collect();
        int period = (Signals.Default.Layout(500, Fixed.ToWaveform()).Slots + 6) * 165;
        var random = new Random(8);
        foreach (float[] antenna in samples)
        {
            Signals.Generate(12 * 165, _ => 0.2 * random.Gaussian()).CopyTo(antenna, 2 * 24 * 165);
            Signals.Generate(12 * 165, _ => 0.2 * random.Gaussian()).CopyTo(antenna, 2 * (period + 50 * 165));
        }

        List<ReceivedFrame> frames = samples.Receive(Fixed);
        Assert.Equal([FrameStatus.HeaderFailed, FrameStatus.PayloadFailed, FrameStatus.Ok], frames.Select(frame => frame.Status));
        Assert.Equal([0, 0, 500], frames.Select(frame => frame.Payload.Length));
    }
}
