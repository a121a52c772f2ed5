using Uwb.Sdr.Lab;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Radio.Arrays;

namespace Uwb.Sdr.Tests;

/// <summary>What the receiver shows of its insides, and the room that <c>sound</c> makes of them.</summary>
public sealed class SoundingTests : IDisposable
{
    private static readonly DecoderOptions Keeps = new() { KeepsInsides = true };

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(Scheme.Stfc)]
    [InlineData(Scheme.Dstfc)]
    [InlineData(Scheme.Sfbc)]
    [InlineData(Scheme.Blast)]
    public void Every_pair_keeps_its_gain_phase_and_delay_against_the_first(Scheme scheme)
    {
        Complex[] gains = [1, new(0.2, 0.6), new(-0.5, 0.1), new(0.4, -0.9)];
        int[] delays = [0, 3, 7, 1];
        var taps = new Complex[1, 2, 2, 8];
        for (int pair = 0; pair < 4; pair++)
            taps[0, pair / 2, pair % 2, delays[pair]] = gains[pair];
        var channel = new ChannelSettings { Measured = new(taps, 528e6), SnrDb = 30, CarrierOffsetHz = 1e6, ClockOffsetPpm = 20 };
        using Transmitter transmitter = Signals.Send(Signals.Stream(), new LinkMode(scheme, DataRate.Mbps320), 1024, frames: 1);
        Complex[,,,] found = transmitter.Through(channel).Receive(Keeps).Single().Insides.Channel;

        for (int pair = 1; pair < 4; pair++)
        {
            for (int n = 0; n < 100; n++)
            {
                Complex expected = gains[pair] * Signals.Phasor(-ToneMap.Tones[n] * delays[pair] / 128);
                Near.Equal(expected, found[0, pair / 2, pair % 2, n] / found[0, 0, 0, n], 0.06, $"pair {pair}, tone {n}");
            }
        }
    }

    [Fact]
    public void Llrs_points_and_noise_are_on_their_true_scales()
    {
        const double SnrDb = 6;
        var channel = new ChannelSettings { Model = ChannelModel.Awgn, ReceiveAntennas = 1, SnrDb = SnrDb };
        var mode = new LinkMode(Scheme.Siso, Modulation.Qpsk, CodeRate.Half);
        using Transmitter transmitter = Signals.Send(Signals.Stream(channels: 1), mode, 2000, frames: 1);
        FrameInsides insides = transmitter.Through(channel).Receive(Keeps).Single().Insides;

        // A tone's SNR is the stream's, gathered from 165 samples onto 122 tones. For QPSK an LLR has a mean size of twice that.
        double toneSnr = Math.Pow(10, SnrDb / 10) * 165 / 122;
        double Found(int n) => Math.Pow(insides.Channel[0, 0, 0, n].Magnitude, 2) / insides.NoiseVariance[0, 0, n];
        Near.Relative(toneSnr, Enumerable.Range(0, 100).Average(Found), 0.15);
        Near.Relative(2 * toneSnr, insides.Llrs.Cast<float>().Average(Math.Abs), 0.15);
        Near.Relative(1 + 1 / toneSnr, insides.Points.Average(point => Math.Pow(point.Magnitude, 2)), 0.08);
    }

    [Theory]
    [InlineData("frames.npz")]
    [InlineData("frames.mat")]
    public void An_export_holds_each_frames_points_and_their_llrs(string file)
    {
        _scratch.Uwb("tx --to clean --frames 3 --length 100 --scheme stfc --modulation qpsk --tfc 5").Succeeded();
        _scratch.Uwb("channel clean noisy --snr 20").Succeeded();
        _scratch.Uwb($"rx --from noisy --export {file}").Succeeded();

        IReadOnlyDictionary<string, NumericArray> arrays = ArrayFile.Read(_scratch[file]).Arrays;
        Assert.Equal([0, 1, 2], arrays["sequence"].Values.Select(value => value.Real));
        Assert.Equal([3, 3, 2, 4, 100], arrays["channel"].Shape);
        Assert.Equal(arrays["points"].Values.Length, arrays["point_start"].Values[2] + arrays["point_count"].Values[2]);
        IEnumerable<bool> bits = arrays["points"].Values.SelectMany(point => new[] { point.Real > 0, point.Imaginary > 0 });
        Assert.Equal(bits, arrays["llrs"].Values.Select(llr => llr.Real > 0));
    }

    [Fact]
    public async Task A_room_sounded_with_one_scheme_predicts_the_loss_of_another_within_half_a_decibel()
    {
        _scratch.Uwb("tx --to clean --frames 10 --scheme dstfc --tfc 5").Succeeded();
        _scratch.Uwb("channel clean room --static --channel cm3 --seed 2 --snr 20 --cfo-tones 0.3 --clock-ppm 10").Succeeded();
        Run sound = _scratch.Uwb("sound room --out room.npz --plot profile.svg --json").Succeeded();
        Assert.InRange(sound.Json.GetProperty("delay_spread_ns").GetDouble(), 10, 20);
        Assert.Contains("<svg", File.ReadAllText(_scratch["profile.svg"]));

        Run real = _scratch.Uwb("loopback --scheme stfc --tfc 5 --frames 200 --static --channel cm3 --seed 2 --snr -0.3 --json");
        double snrDb = real.Json.GetProperty("snr_db").GetDouble();
        var room = new ChannelSettings { Measured = MeasuredChannel.Load(_scratch["room.npz"]) };
        var sweep = new Sweep(new LinkMode(Scheme.Stfc, DataRate.Mbps320), room) { Waveform = new(5), Receiver = ReceiverKind.Full };
        double best = (await sweep.MeasureAsync(snrDb + 0.5, maxFrames: 200)).Per;
        double worst = (await sweep.MeasureAsync(snrDb - 0.5, maxFrames: 200)).Per;
        Assert.InRange(1 - real["frames_ok"] / 200.0, best + 0.01, worst - 0.01);
    }

    [Fact]
    public void A_probe_that_leaves_half_the_band_dark_gets_a_warning_and_noise_gets_no_file()
    {
        _scratch.Uwb("tx --to clean --frames 2 --scheme fdiff --tx 2 --interleaved --tfc 5").Succeeded();
        Assert.Contains("a part of the band", _scratch.Uwb("sound clean --out room.npz").Succeeded().Error);
        _scratch.Uwb("sound clean --out room.npz").Refused("--force");

        _scratch.Uwb("channel clean noise --snr -30").Succeeded();
        Assert.Equal(2, _scratch.Uwb("sound noise --out none.npz").ExitCode);
        Assert.False(File.Exists(_scratch["none.npz"]));
    }
}
