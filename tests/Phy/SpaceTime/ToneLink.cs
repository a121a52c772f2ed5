using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

/// <summary>A payload's tones through a channel that is a plain matrix on each tone, with no OFDM in between.</summary>
internal sealed class ToneLink : ChannelKnowledge
{
    private readonly int _antennas;
    private readonly double _noise;

    public ToneLink(LinkMode mode, int length, int antennas, double noise, int tfc = 5, DecoderOptions options = null)
    {
        _antennas = antennas;
        _noise = noise;
        Layout = mode.CheckedLayout(length, new Waveform(tfc));
        Sent.Prepare(mode.Code, Layout, mode.TransmitAntennas);
        Received = new ReceivedPayload(options ?? new(), this) { NoisePower = (float)noise };
        Received.Prepare(mode.Code, Layout, antennas);
        Response.Reshape(3 * mode.TransmitAntennas, antennas);
    }

    public Random Random { get; } = new(11);

    public FrameLayout Layout { get; }

    public Payload Sent { get; } = new();

    public ReceivedPayload Received { get; }

    /// <summary>Given the slot, transmit antenna, receive antenna and data tone.</summary>
    public Func<int, int, int, int, Complex> Gain { get; set; }

    public double DopplerPerSlot { get; init; }

    public void DrawRayleigh()
    {
        Complex[] gains = [.. Enumerable.Range(0, 3 * 4 * 4 * 100).Select(_ => Random.Gaussian())];
        Gain = (slot, transmit, receive, tone) => gains[((Layout.Waveform.Band(slot) * 4 + transmit) * 4 + receive) * 100 + tone];
    }

    /// <summary>Sends random bits, and returns their BER.</summary>
    public double Run()
    {
        int points = (Layout.DataBlock(Layout.Blocks - 1) + 1) * Sent.Code.PointsPerBlock;
        for (int plane = 0; plane < Sent.Bits.Planes; plane++)
        {
            for (int point = 0; point < points; point++)
                Sent.Bits.Bit(point, plane) = 2 * Random.Next(2) - 1;
        }

        Sent.Code.Encode(Sent);
        Propagate();
        Sent.Code.Decode(Received);

        int errors = 0;
        for (int plane = 0; plane < Sent.Bits.Planes; plane++)
        {
            for (int point = 0; point < points; point++)
            {
                bool isRight = Sent.Bits.Bit(point, plane) * Received.Bits.Bit(point, plane) > 0;
                errors += isRight ? 0 : 1;
            }
        }

        return (double)errors / (points * Sent.Bits.Planes);
    }

    public Complex Noiseless(RowGrid tones, int slot, int receive, int tone)
    {
        Complex sum = 0;
        for (int transmit = 0; transmit < tones.Columns; transmit++)
            sum += tones[slot, transmit].Get(tone) * Gain(slot, transmit, receive, tone);
        return sum;
    }

    public override double MeanDelay(int band, int antenna, ReadOnlySpan<double> powers) => 0;

    public override double Doppler(ReceivedPayload payload) => DopplerPerSlot;

    public override double ToneSnr(ReceivedPayload payload) => 1 / _noise;

    public override bool Prepare(ReceivedPayload payload, int block)
    {
        int transmitters = Sent.Code.Antennas;
        int slot = Layout.SlotsOf(block)[0];
        for (int receive = 0; receive < _antennas; receive++)
        {
            for (int transmit = 0; transmit < transmitters; transmit++)
            {
                ComplexRow response = Response[Layout.Band(block) * transmitters + transmit, receive];
                for (int tone = 0; tone < 100; tone++)
                    response.Set(tone, Gain(slot, transmit, receive, tone));
            }
        }

        return true;
    }

    private void Propagate()
    {
        for (int slot = Layout.PayloadStart; slot < Layout.Slots; slot++)
        {
            for (int receive = 0; receive < _antennas; receive++)
            {
                for (int tone = 0; tone < 100; tone++)
                {
                    Complex noise = Math.Sqrt(_noise) * Random.Gaussian();
                    Received.Tones[slot, receive].Set(tone, Noiseless(Sent.Tones, slot, receive, tone) + noise);
                }
            }
        }
    }
}
