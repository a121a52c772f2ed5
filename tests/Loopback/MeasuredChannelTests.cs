using Uwb.Sdr.Lab;

namespace Uwb.Sdr.Tests;

public sealed class MeasuredChannelTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Taps_have_one_identity_in_every_format_order_and_precision()
    {
        string[] files = ["channel.npz", "channel-compressed.npz", "channel-v5.mat", "channel-v7-single.mat"];
        string[] bare = ["channel-c64.npy", "channel-c128-fortran.npy"];
        MeasuredChannel[] channels = [.. files.Select(file => Load(file)), .. bare.Select(file => Load(file, 528e6))];
        Assert.Single(channels.DistinctBy(channel => channel.Id));
        Assert.NotEqual(channels[0].Id, Load("channel.npz", 600e6).Id);
    }

    // Two paths, 4 ns apart, whose response has a closed form.
    [Theory]
    [InlineData(1e9, 4, 5, 1)]
    [InlineData(750e6, 3, 5, 2)]
    [InlineData(4e9, 16, 1, 4)]
    public void Taps_at_any_rate_give_their_own_frequency_response(double rateHz, int echoTap, int tfc, int oversample)
    {
        var echo = new Complex(0.3, 0.6);
        var taps = new Complex[1, 1, 1, 20];
        (taps[0, 0, 0, 0], taps[0, 0, 0, echoTap]) = (1, echo);
        var settings = new ChannelSettings { Measured = new MeasuredChannel(taps, rateHz), ReceiveAntennas = 1, SnrDb = 100 };
        StreamInfo stream = Signals.Stream(tfc, oversample, channels: 1);
        double GainAt(double hz)
        {
            float[] tone = Signals.Generate(5000, i => Signals.Phasor(hz / stream.SampleRateHz * i));
            float[] heard = new ArraySource(stream, [tone]).Through(settings).Collect()[0];
            return heard[2000..8000].Amplitude(hz / stream.SampleRateHz, 3000).Magnitude;
        }

        double Expected(double hz) => (1 + echo * Signals.Phasor(-hz * 4e-9)).Magnitude;
        foreach (double hz in new[] { -200e6, -70e6, 110e6, 220e6 }.Select(hz => tfc == 1 ? 3 * hz : hz))
            Near.Relative(Expected(hz) / Expected(0), GainAt(hz) / GainAt(0), 0.03, $"at {hz} Hz");
    }

    [Theory]
    [InlineData(ReceiverKind.Ideal, 0.15)]
    [InlineData(ReceiverKind.Full, 0.3)]
    public async Task One_tap_is_white_noise_whatever_its_size(ReceiverKind receiver, double tolerance)
    {
        Task<SweepPoint> Measure(ChannelSettings channel) =>
            new Sweep(new LinkMode(Scheme.Siso, Modulation.Qpsk, CodeRate.None), channel) { Waveform = new(5), Receiver = receiver }
                .MeasureAsync(4, maxFrames: 32);
        SweepPoint measured = await Measure(new() { Measured = new MeasuredChannel(new Complex[,] { { 0, 1e-4 } }, 998.4e6) });
        Near.Relative((await Measure(new() { Model = ChannelModel.Awgn })).Ber, measured.Ber, tolerance);
    }

    [Theory]
    [InlineData("channel.npz", "--tfc 1", "1522 MHz")]
    [InlineData("channel.npz", "--tfc 5 --rx 3", "too few receive antennas: 2")]
    [InlineData("channel.npz", "--tfc 5 --scheme ostfc4", "too few transmit antennas: 2")]
    [InlineData("channel-c64.npy", "--tfc 5", "--channel-rate")]
    [InlineData("floats-big.npz", "--tfc 5", "taps")]
    public void A_file_that_cannot_serve_is_refused_with_the_reason(string file, string options, string reason) =>
        _scratch.Uwb($"sweep --channel \"{ArrayFixtures.PathOf(file)}\" {options}").Refused(file, reason);

    [Fact]
    public void A_sweep_resumes_on_the_same_taps_in_another_file()
    {
        Run Sweep(string file, int frames) =>
            _scratch.Uwb($"sweep --channel \"{ArrayFixtures.PathOf(file)}\" --tfc 5 --snr 3 --frames {frames} --out c.csv").Succeeded();
        Sweep("channel.npz", 16);
        Assert.Contains("Resuming from the 16 frames", Sweep("channel-v7-single.mat", 32).Error);
    }

    [Fact]
    public void An_output_never_replaces_the_channel()
    {
        File.Copy(ArrayFixtures.PathOf("channel.npz"), _scratch["h.npz"]);
        _scratch.Uwb("loopback --tfc 5 --channel h.npz --export h.npz").Refused("another file of this command");
        Assert.Equal(ArrayFixtures.Bytes("channel.npz"), File.ReadAllBytes(_scratch["h.npz"]));
    }

    private static MeasuredChannel Load(string file, double? rateHz = null) => MeasuredChannel.Load(ArrayFixtures.PathOf(file), rateHz);
}
