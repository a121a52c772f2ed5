using CsCheck;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Framing;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

public class FramingTests
{
    [Fact]
    public void The_header_has_its_fields_where_the_air_interface_says()
    {
        byte[] bytes = new byte[12];
        var mode = new LinkMode(Scheme.Dstfc, DataRate.Mbps200);
        var header = new FrameHeader(mode, 0xABC, 0x11223346, IsLast: true) { Service = 0x0D0E, Kind = FrameKind.Link };
        header.Write(bytes);
        Assert.Equal("C9BC3A510100463322110E0D", Convert.ToHexString(bytes));
        Assert.True(FrameHeader.TryRead(bytes, null, [], out FrameHeader read));
        Assert.Equal(header, read);
    }

    [Fact]
    public void Any_twelve_bytes_are_refused_or_read_exactly() => Gen.Byte.Array[12].ForAll(5000, bytes =>
    {
        bytes[0] &= 0xFB;
        bytes[4] &= bytes[6];
        bytes[5] &= (byte)(bytes[7] & bytes[8] & bytes[9]);
        byte[] again = [.. bytes];
        if (FrameHeader.TryRead(bytes, null, [], out FrameHeader header))
        {
            header.Write(again);
            Assert.Contains((bytes[0] & 7, bytes[0] >> 3 & 3), new[] { (1, 0), (1, 1), (2, 0) });
        }

        Assert.Equal(bytes, again);
    });

    [Fact]
    public void A_payload_one_byte_too_long_is_refused_with_the_limit_and_the_next_frame_goes_out()
    {
        OutgoingFrame Frame(int length) => new(new FrameHeader(Signals.Default, length), Signals.TestPayload(0, length));
        using var transmitter = new Transmitter([Frame(4096), Frame(4095)], Signals.Stream());
        Assert.Contains("4095", Assert.Throws<ArgumentException>(() => transmitter.Read(new SampleBlock(2), default)).Message);
        Assert.Equal([0], transmitter.Receive().Delivered());
    }

    [Fact]
    public void No_symbol_is_an_impulse_even_for_a_payload_of_zeros()
    {
        foreach (Scheme scheme in Enum.GetValues<Scheme>())
        {
            var header = new FrameHeader(new LinkMode(scheme, DataRate.Mbps320), 300);
            float[][] antennas = new FrameModulator(new Waveform(5, 4)).Modulate(header, new byte[300]);
            double peak = antennas.Max(samples => Enumerable.Range(0, samples.Length / 2).Max(n => samples.At(n).Power()));
            Assert.InRange(10 * Math.Log10(peak / antennas.Average(Signals.MeanPower)), 6, 14);
        }
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.25)]
    [InlineData(0.5)]
    public void The_preambles_of_two_antennas_add_in_power_at_any_phase(double turns)
    {
        float[][] sent = new FrameModulator(new Waveform(5)).Modulate(new FrameHeader(Signals.Default, 1), [0]);
        float[] sum = Signals.Generate(24 * 165, n => sent[0].At(n) + sent[1].At(n) * Complex.FromPolarCoordinates(1, Math.Tau * turns));
        Near.Relative(1.0 / 32, sum.MeanPower(), 0.05);
    }

    // The published check value of CRC-16/CCITT-FALSE.
    [Fact]
    public void The_header_check_is_CRC_16_CCITT() => Assert.Equal(0x29B1, HeaderCoder.Crc16("123456789"u8));
}
