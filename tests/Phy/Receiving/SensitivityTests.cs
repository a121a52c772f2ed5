namespace Uwb.Sdr.Tests;

/// <summary>The whole receiver on impaired channels.</summary>
public class SensitivityTests
{
    private const double ToneHz = 528e6 / 128;

    // idealDb: where a separate floating-point model with ideal timing loses 8% of 1024-byte frames; CM2 to CM4 take its figure for CM1.
    // It adds the noise of the whole zero pad, so this receiver needs less. Each lead leaves about 0.25 dB to spare
    // with these frames, and so a loss of half a decibel fails every case.
    [Theory]
    [InlineData(ChannelModel.Awgn, DataRate.Mbps320, 1, 6.6, 0.9)]
    [InlineData(ChannelModel.Awgn, DataRate.Mbps320, 2, 4.0, 0.8)]
    [InlineData(ChannelModel.Cm1, DataRate.Mbps320, 1, 8.5, 0.8)]
    [InlineData(ChannelModel.Cm1, DataRate.Mbps320, 2, 4.9, 0.7)]
    [InlineData(ChannelModel.Cm1, DataRate.Mbps480, 1, 11.9, 0.6)]
    [InlineData(ChannelModel.Cm1, DataRate.Mbps480, 2, 7.8, 0.6)]
    [InlineData(ChannelModel.Cm2, DataRate.Mbps320, 2, 4.9, 0.7)]
    [InlineData(ChannelModel.Cm3, DataRate.Mbps320, 2, 4.9, 0.4)]
    [InlineData(ChannelModel.Cm4, DataRate.Mbps320, 2, 4.9, 0.1)]
    public void The_receiver_keeps_its_lead_over_ideal_timing(
        ChannelModel model, DataRate rate, int antennas, double idealDb, double leadDb)
    {
        const int Frames = 150;
        const int MaxLost = Frames * 8 / 100;
        var channel = new ChannelSettings
        {
            Model = model,
            ReceiveAntennas = antennas,
            SnrDb = idealDb - leadDb,
            CarrierOffsetHz = 2.6 * ToneHz,
            ClockOffsetPpm = 30,
        };
        using Transmitter transmitter = Signals.Send(Signals.Stream(1), new LinkMode(Scheme.Dstfc, rate), 1024, Frames);
        Assert.InRange(Frames - transmitter.Through(channel).Receive().Delivered().Length, 0, MaxLost);
    }

    [Fact]
    public void Hard_decisions_lose_frames_that_soft_ones_deliver()
    {
        int Delivered(double snrDb, bool hard) => Signals.Send(Signals.Stream(), Signals.Default, 1024, 30)
            .Through(new() { Model = ChannelModel.Awgn, SnrDb = snrDb }).Receive(new() { HardDecisions = hard }).Delivered().Length;
        Assert.InRange(Delivered(3.7, hard: false), 27, 30);
        Assert.InRange(Delivered(3.7, hard: true), 0, 10);
        Assert.Equal(30, Delivered(6.5, hard: true));
    }

    [Theory]
    [InlineData(1, 4, 4.0, 40)]
    [InlineData(3, 4, -4.0, -40)]
    [InlineData(9, 4, 1.0, 40)]
    [InlineData(5, 1, -3.0, 40)]
    [InlineData(6, 2, 0.5, -40)]
    public void The_longest_frames_decode_at_0_dB_back_to_back_with_offsets_and_DC(int tfc, int oversample, double tones, double ppm)
    {
        var channel = new ChannelSettings
        {
            SnrDb = 0,
            CarrierOffsetHz = tones * ToneHz,
            ClockOffsetPpm = ppm,
            DcDb = 20,
            DelaySamples = 0.4,
        };
        var mode = new LinkMode(Scheme.Dstfc, DataRate.Mbps53);
        List<ReceivedFrame> frames = Signals.Send(Signals.Stream(tfc, oversample), mode, 4095, 3, gap: 0).Through(channel).Receive();
        Assert.Equal([0, 1, 2], frames.Delivered());
        Assert.All(frames, frame => Near.Equal(tones * ToneHz, frame.CarrierOffsetHz, 0.001 * ToneHz));
        Assert.All(frames, frame => Near.Equal(ppm, frame.ClockOffsetPpm, 1));
    }

    [Fact]
    public void Every_carrier_offset_to_four_tones_is_acquired()
    {
        for (double tones = -4; tones <= 4; tones += 0.125)
        {
            var channel = new ChannelSettings { SnrDb = 0, CarrierOffsetHz = tones * ToneHz, Seed = (ulong)(8 * tones + 40) };
            int tfc = 1 + (int)channel.Seed % 10;
            ReceivedFrame frame = Assert.Single(Signals.Send(Signals.Stream(tfc), Signals.Default, 1, 1).Through(channel).Receive());
            Assert.NotNull(frame.Header);
            Near.Equal(tones, frame.CarrierOffsetHz / ToneHz, 0.002);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void Headers_hold_far_below_where_any_payload_does(int tfc)
    {
        List<ReceivedFrame> frames = Signals.Send(Signals.Stream(tfc), Signals.Default, 1, 100).Through(new() { SnrDb = -6 }).Receive();
        Assert.InRange(frames.Count(frame => frame.Header is not null), 98, 100);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(10)]
    [InlineData(25)]
    public void The_reported_SNR_is_the_channels(double snrDb)
    {
        var channel = new ChannelSettings { Model = ChannelModel.Awgn, SnrDb = snrDb };
        List<ReceivedFrame> frames = Signals.Send(Signals.Stream(1), Signals.Default, 500, 10).Through(channel).Receive();
        Near.Equal(snrDb, frames.Average(frame => frame.SnrDb), 0.3);

        // A differential decoder has twice the noise, and two antennas halve it; a tone's SNR is 165/122 of the stream's.
        if (snrDb > 20)
            Near.Relative(100 * Math.Sqrt(122.0 / 165 / Math.Pow(10, snrDb / 10)), frames.Average(frame => frame.EvmPercent), 0.12);
    }

    [Fact]
    public void A_rotor_and_a_poor_radio_do_not_stop_the_link()
    {
        var channel = new ChannelSettings
        {
            SnrDb = 12,
            DopplerHz = 8580,
            PhaseNoiseHz = 2000,
            IqGainDb = 0.7,
            IqPhaseDegrees = 4,
            AdcBits = 5,
            CarrierOffsetHz = ToneHz,
        };
        List<ReceivedFrame> frames = Signals.Send(Signals.Stream(1), Signals.Default, 4095, 10).Through(channel).Receive();
        Assert.Equal(Enumerable.Range(0, 10), frames.Delivered());
    }
}
