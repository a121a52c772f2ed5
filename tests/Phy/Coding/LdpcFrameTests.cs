using System.IO.Hashing;
using CsCheck;
using Uwb.Sdr.Lab;
using Uwb.Sdr.Phy.Coding.Ldpc;
using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Tests;

/// <summary>Whole frames under LDPC.</summary>
public class LdpcFrameTests
{
    private static readonly Dictionary<CodeRate, (int Over, int Under)> Rates = new()
    {
        [CodeRate.Half] = (1, 2),
        [CodeRate.TwoThirds] = (2, 3),
        [CodeRate.ThreeQuarters] = (3, 4),
        [CodeRate.FiveSixths] = (5, 6),
    };

    public static TheoryData<Scheme> Schemes => [.. Enum.GetValues<Scheme>()];

    // Repeated, shortened, punctured, and blocks that take more points than the message needs.
    [Theory]
    [InlineData(Scheme.Siso, Modulation.Qam16, CodeRate.FiveSixths, 1)]
    [InlineData(Scheme.Siso, Modulation.Bpsk, CodeRate.Half, 37)]
    [InlineData(Scheme.Dstfc, Modulation.Qpsk, CodeRate.TwoThirds, 200)]
    [InlineData(Scheme.Ostfc4, Modulation.Psk8, CodeRate.ThreeQuarters, 360)]
    [InlineData(Scheme.Sfbc, Modulation.Qpsk, CodeRate.FiveSixths, 500)]
    public void The_bits_on_air_are_those_of_the_air_interface(Scheme scheme, Modulation modulation, CodeRate rate, int length)
    {
        LinkMode mode = Ldpc(scheme, modulation, rate);
        using Transmitter transmitter = Signals.Send(Signals.Stream(channels: mode.TransmitAntennas), mode, length, frames: 1);
        ReceivedFrame frame = transmitter.Through(new() { SnrDb = 50 }).Receive(new DecoderOptions { KeepsInsides = true }).Single();
        int[] heard = [.. frame.Insides.Llrs.Cast<float>().Select(llr => llr > 0 ? 1 : 0)];
        (int[] sent, int needed) = Specified(Message(frame.Header.Value, Signals.TestPayload(0, length)), Rates[rate], heard.Length);
        Assert.Equal(sent, heard);

        int symbolBits = 100 * frame.Insides.Llrs.GetLength(1);
        Assert.Equal((needed + symbolBits - 1) / symbolBits, mode.Outer.Symbols(length + 4));
    }

    [Fact]
    public void From_a_hundred_bytes_up_a_frame_is_about_as_long_as_its_rate_says()
    {
        foreach ((CodeRate rate, (int over, int under)) in Rates)
        {
            var code = new LdpcOuterCode(Modulation.Qpsk, rate);
            double Waste(int bytes) => (code.Symbols(bytes) - 1) * 200.0 * over / under / (8 * bytes) - 1;
            Assert.InRange(Enumerable.Range(104, 3996).Max(Waste), -0.01, 0.15);
            Assert.InRange(Enumerable.Range(260, 3840).Max(Waste), -0.01, 0);
        }
    }

    [Theory]
    [MemberData(nameof(Schemes))]
    public void Any_length_and_rate_crosses_under_every_scheme(Scheme scheme) =>
        Gen.Select(Gen.OneOf(Gen.Int[1, 100], Gen.Int[1, 4095]), Gen.Int[0, 3], Gen.Bool).ForAll(4, test =>
        {
            (int length, int rate, bool hops) = test;
            LinkMode mode = Ldpc(scheme, Modulation.Qpsk, Rates.Keys.ElementAt(rate));
            Assert.Equal([0, 1], Delivered(mode, length, hops ? 1 : 5, 2, new() { SnrDb = 25 }));
        });

    [Theory]
    [InlineData("golden", Modulation.Qpsk)]
    [InlineData("differential-alamouti", Modulation.Psk8)]
    [InlineData("alamouti", Modulation.Dcm)]
    public void A_users_code_carries_it(string name, Modulation modulation)
    {
        var mode = new LinkMode(CodeFile.Load(name), modulation, CodeRate.TwoThirds);
        Assert.Equal([0, 1], Delivered(mode, 700, 1, 2, new() { SnrDb = 18 }));
    }

    // The ideal receiver's SNRs are 0.3 dB above where a separate floating-point model loses 8%.
    [Theory]
    [InlineData(Scheme.Stfc, ReceiverKind.Ideal, -0.4)]
    [InlineData(Scheme.Stfc, ReceiverKind.Full, -0.7)]
    [InlineData(Scheme.Dstfc, ReceiverKind.Ideal, 3.6)]
    [InlineData(Scheme.Dstfc, ReceiverKind.Full, 2.7)]
    public async Task Few_frames_are_lost_at_the_reference_snr(Scheme scheme, ReceiverKind receiver, double snrDb)
    {
        var sweep = new Sweep(Ldpc(scheme, Modulation.Qpsk, CodeRate.Half), new ChannelSettings()) { Receiver = receiver };
        Assert.InRange((await sweep.MeasureAsync(snrDb, maxFrames: 300)).Per, 0, 0.08);
    }

    [Theory]
    [InlineData("impulse", -30, 5)]
    [InlineData("noise:duty=0.1,length=10", -10, 5)]
    [InlineData("jammer", -20, 1)]
    public void It_rides_out_bursts_and_a_jammed_band_on_one_antenna(string interferer, double sirDb, int tfc)
    {
        var channel = new ChannelSettings { SnrDb = 15, ReceiveAntennas = 1, Interferers = [Interferer.Parse(interferer)], SirDb = sirDb };
        Assert.InRange(Delivered(Ldpc(Scheme.Dstfc, Modulation.Qpsk, CodeRate.Half), 1024, tfc, 30, channel).Length, 26, 30);
    }

    private static LinkMode Ldpc(Scheme scheme, Modulation modulation, CodeRate rate) =>
        new LinkMode(scheme, modulation, rate).WithFec(Fec.Ldpc);

    private static int[] Delivered(LinkMode mode, int length, int tfc, int frames, ChannelSettings channel)
    {
        using Transmitter transmitter = Signals.Send(Signals.Stream(tfc, channels: mode.TransmitAntennas), mode, length, frames);
        return transmitter.Through(channel).Receive(new DecoderOptions { Codes = mode.UserCode is { } code ? [code] : [] }).Delivered();
    }

    private static int[] Message(FrameHeader header, byte[] payload)
    {
        byte[] fields = new byte[FrameHeader.Bytes];
        header.Write(fields);
        Assert.Equal(1, PlainCode.Bits(fields)[46]);
        byte[] crc = Crc32.Hash([.. fields, .. payload]);
        return [.. PlainCode.Bits([.. payload, .. crc]).Select((bit, i) => bit ^ Scrambler.Bit(header.ScramblerSeed, i))];
    }

    // The steps of docs/air-interface.md, in its letters.
    private static (int[] Sent, int Needed) Specified(int[] message, (int Over, int Under) rate, int places)
    {
        int b = message.Length;
        int[] lengths = [1944, 1296, 648];
        int Room(int length) => (int)Math.Ceiling((double)b / (length * rate.Over / rate.Under)) * (length * rate.Over / rate.Under);
        int n = lengths.FirstOrDefault(length => 5 * b >= 4 * Room(length), lengths.MinBy(Room));
        int k = n * rate.Over / rate.Under;
        int c = Room(n) / k;
        int z = n / 24;

        var code = new PlainLdpc(PlainLdpc.Matrix(n, (double)k / n));
        int[] Information(int word) => [.. Enumerable.Range(0, k).Select(position => message.ElementAtOrDefault(position * c + word))];
        int[][] words = [.. Enumerable.Range(0, c).Select(word => code.Encode(Information(word)))];

        int[] columns = [.. Enumerable.Range(0, (n - k) / z).OrderBy(column => column % 2 == 0 ? column : 100 - column)];
        IEnumerable<int> positions = columns.SelectMany(column => Enumerable.Range(k + column * z, z));
        int[] list = [.. message, .. positions.SelectMany(position => words.Select(word => word[position]))];

        int[] order = [.. Enumerable.Range(0, places)];
        long state = 0;
        for (int i = 1; i < places; i++)
        {
            state = (1664525 * state + 1013904223) % (1L << 32);
            int j = (int)(state * (i + 1) / (1L << 32));
            (order[i], order[j]) = (order[j], order[i]);
        }

        int[] sent = new int[places];
        for (int i = 0; i < places; i++)
            sent[order[i]] = list[i % list.Length];
        return (sent, b + (int)Math.Ceiling(Math.Max((double)b * (n - k) / k, 4.0 * c * (n - k) / 5)));
    }
}
