namespace Uwb.Sdr.Tests;

/// <summary>Every scheme through the real transmitter, emulator and receiver.</summary>
public class SchemeOnAirTests
{
    public static TheoryData<Scheme> Schemes => [.. Enum.GetValues<Scheme>()];

    [Theory]
    [MemberData(nameof(Schemes))]
    public void It_works_with_each_hop_pattern_modulation_and_number_of_antennas(Scheme scheme)
    {
        bool isFdiff = scheme == Scheme.Fdiff;
        IEnumerable<DataRate> rates = Enum.GetValues<DataRate>().Where(rate => !isFdiff || rate <= DataRate.Mbps320);
        IEnumerable<Modulation> modulations = Enum.GetValues<Modulation>()
            .Where(modulation => Record.Exception(() => new LinkMode(scheme, modulation, CodeRate.Half)) is null)
            .Where(modulation => !isFdiff || modulation != Modulation.Psk8);
        LinkMode[] modes =
        [
            .. rates.Select(rate => new LinkMode(scheme, rate)),
            .. modulations.Select(modulation => new LinkMode(scheme, modulation, CodeRate.Half)),
        ];
        int fewestAntennas = scheme is Scheme.Blast or Scheme.Fdiff ? 2 : 1;
        foreach ((int tfc, int antennas) in new[] { (1, 2), (4, 3), (8, 4), (5, fewestAntennas) })
        {
            IEnumerable<OutgoingFrame> sent = modes.Select((mode, i) => Signals.TestFrame(mode, 1 + 17 * i, i));
            using var transmitter = new Transmitter(sent, Signals.Stream(tfc, channels: modes[0].TransmitAntennas), gapSymbols: 0);
            var channel = new ChannelSettings { ReceiveAntennas = antennas, CarrierOffsetHz = -9e6, ClockOffsetPpm = 40 };
            List<ReceivedFrame> frames = transmitter.Through(channel).Receive();
            Assert.Equal(Enumerable.Range(0, modes.Length), frames.Delivered());
            Assert.Equal(modes, frames.Select(frame => frame.Header.Value.Mode));
        }
    }

    [Theory]
    [InlineData(Scheme.Sfbc, 2, 1, 0, Precoder.Cyclotomic, false)]
    [InlineData(Scheme.Sfbc, 2, 7, 0, Precoder.Auto, false)]
    [InlineData(Scheme.Sfbc, 4, 3, 0, Precoder.Auto, false)]
    [InlineData(Scheme.Sfbc, 4, 25, 0, Precoder.General, false)]
    [InlineData(Scheme.Fdiff, 1, 3, 2, Precoder.Auto, false)]
    [InlineData(Scheme.Fdiff, 2, 3, 2, Precoder.Auto, false)]
    [InlineData(Scheme.Fdiff, 3, 1, 1, Precoder.Auto, false)]
    [InlineData(Scheme.Fdiff, 4, 3, 1, Precoder.Auto, true)]
    [InlineData(Scheme.Cdd, 3, 0, 0, Precoder.Auto, false)]
    [InlineData(Scheme.Cdd, 4, 0, 0, Precoder.Auto, false)]
    public void Parameters_travel_in_the_header_and_leave_the_power_unchanged(
        Scheme scheme, int antennas, int k, int g, Precoder precoder, bool repetition)
    {
        var parameters = new SchemeParameters { Antennas = antennas, K = k, G = g, Precoder = precoder, Repetition = repetition };
        var mode = new LinkMode(scheme, Modulation.Bpsk, CodeRate.Half, parameters);
        List<ReceivedFrame> frames = Signals.Send(Signals.Stream(1), mode, 100, 3).Through(new()).Receive();
        Assert.Equal([0, 1, 2], frames.Delivered());
        Assert.Equal(mode, frames[0].Header.Value.Mode);
        Near.Relative(1.0 / 32, Signals.Send(Signals.Stream(), mode, 1000, 2, gap: 0).Collect().Sum(Signals.MeanPower), 0.015);
    }

    [Theory]
    [MemberData(nameof(Schemes))]
    public void Total_power_is_the_same_and_only_coherent_frames_have_training(Scheme scheme)
    {
        var mode = new LinkMode(scheme, DataRate.Mbps320);
        Near.Relative(1.0 / 32, Signals.Send(Signals.Stream(), mode, 4095, 1).Collect().Sum(Signals.MeanPower), 0.005);

        // 145 bytes, the CRC and the tail just fit twelve data symbols; a start block is one block more.
        int slots = Signals.Send(Signals.Stream(), mode, 145, 1).Collect()[0].Length / 330;
        int slotsAfterHeader = scheme switch
        {
            Scheme.Dsiso => 12 + 1,
            Scheme.Dstfc => 12 + 2,
            Scheme.Dostfc4 => 16 + 4,
            Scheme.Fdiff => 14,
            _ => 6 * mode.TransmitAntennas + (int)Math.Round(12 * 320 / mode.NominalMbps),
        };
        Assert.Equal(36 + slotsAfterHeader, slots);
    }

    [Fact]
    public void Interleaving_takes_away_the_floor_of_a_wide_fdiff_codeword()
    {
        static int Delivered(bool interleaved)
        {
            var mode = new LinkMode(Scheme.Fdiff, Modulation.Bpsk, CodeRate.None, new() { Antennas = 2, G = 2, Interleaved = interleaved });
            return Signals.Send(Signals.Stream(1), mode, 100, 30).Through(new() { SnrDb = 20 }).Receive().Delivered().Length;
        }

        Assert.InRange(Delivered(interleaved: false), 0, 15);
        Assert.InRange(Delivered(interleaved: true), 28, 30);
    }

    [Fact]
    public void Fdiff_decodes_when_each_transmit_antenna_is_cabled_to_one_receiver()
    {
        var mode = new LinkMode(Scheme.Fdiff, Modulation.Psk8, CodeRate.None, new() { Antennas = 4 });
        Assert.Equal([0, 1], Signals.Send(Signals.Stream(), mode, 200, 2).Receive().Delivered());
    }

    [Fact]
    public void Blast_into_one_antenna_is_counted_as_unsupported()
    {
        var mode = new LinkMode(Scheme.Blast, DataRate.Mbps320);
        List<ReceivedFrame> frames = Signals.Send(Signals.Stream(), mode, 50, 1).Through(new() { ReceiveAntennas = 1 }).Receive();
        Assert.Equal(FrameStatus.Unsupported, Assert.Single(frames).Status);
    }

    [Theory]
    [InlineData(Scheme.Siso)]
    [InlineData(Scheme.Stfc)]
    [InlineData(Scheme.Qostfc4)]
    [InlineData(Scheme.Sfbc)]
    [InlineData(Scheme.Cdd)]
    public void Coherent_schemes_track_a_channel_that_changes_several_times_in_a_frame(Scheme scheme)
    {
        foreach (double snrDb in new[] { 12, 35 })
        {
            var mode = new LinkMode(scheme, DataRate.Mbps320);
            var channel = new ChannelSettings { SnrDb = snrDb, DopplerHz = 8580 };
            List<ReceivedFrame> frames = Signals.Send(Signals.Stream(1), mode, 4095, 8).Through(channel).Receive();
            Assert.InRange(frames.Delivered().Length, 7, 8);
        }
    }

    [Theory]
    [InlineData(Scheme.Dstfc, 1, 30e3)]
    [InlineData(Scheme.Dsiso, 3, 30e3)]
    [InlineData(Scheme.Dostfc4, 5, 40e3)]
    public void Decision_feedback_with_its_own_estimates_does_as_well_as_when_told(Scheme scheme, int tfc, double dopplerHz)
    {
        var mode = new LinkMode(scheme, Modulation.Psk8, CodeRate.None);
        var channel = new ChannelSettings { Model = ChannelModel.Rayleigh, Taps = 8, SnrDb = 30, DopplerHz = dopplerHz };
        static int WrongBits(ReceivedFrame frame) =>
            frame.Decoded.Zip(Signals.TestPayload(frame.Sequence, 4095), (a, b) => BitOperations.PopCount((uint)(a ^ b))).Sum();
        int BitErrors(DecoderOptions options) =>
            Signals.Send(Signals.Stream(tfc), mode, 4095, 8).Through(channel).Receive(options).Sum(WrongBits);

        int plain = BitErrors(new());
        int told = BitErrors(new() { Memory = 4, DopplerHz = dopplerHz, SnrDb = 27 });
        Assert.InRange(told, 0, plain / 2);
        Assert.InRange(BitErrors(new() { Memory = 4 }), 0, Math.Min(plain / 2, 1.5 * told + 50));
    }
}
