using MathNet.Numerics.IntegralTransforms;
using Uwb.Sdr.Loopback.Emulator;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

public class InterferenceTests
{
    // With a signal power of 1, an SIR of −10 dB is a power of 10.
    private static readonly ChannelSettings Quiet = new() { SnrDb = 200, SignalPower = 1, SirDb = -10 };

    [Theory]
    [InlineData("tone", 5, 1, 20, 21)]
    [InlineData("tone:at=-412.5MHz", 1, 4, -100.5, -99.5)]
    [InlineData("drifting:at=-30,drift=200,width=10", 5, 2, -35.5, -24.5)]
    [InlineData("narrow", 5, 2, 18, 23)]
    [InlineData("noise", 5, 2, -64, 64)]
    [InlineData("noise", 8, 4, -192, 64)]
    [InlineData("neighbour", 5, 2, 76, 116)]
    [InlineData("neighbour", 1, 4, 204, 244)]
    [InlineData("jammer:band=1", 1, 4, -192, -64)]
    public void Each_kind_arrives_at_the_level_asked_for_and_stays_in_its_place(
        string text, int tfc, int oversample, double low, double high)
    {
        float[][] heard = Hear(Quiet with { Model = ChannelModel.Cm2 }, Signals.Stream(tfc, oversample), 200_000 * oversample, text);
        Near.Relative(10, heard.Average(Signals.MeanPower), text == "narrow" ? 0.05 : 0.02);
        Assert.InRange(ShareOutside(heard[0], oversample, low - 1, high + 1), 0, 1e-6);
        Assert.InRange(ShareOutside(heard[0], oversample, low + 1, high - 1), 1e-3, 1);
    }

    [Theory]
    [InlineData("tone")]
    [InlineData("drifting:drift=100")]
    public void A_tone_never_fades_at_a_single_antenna(string text)
    {
        for (ulong seed = 0; seed < 5; seed++)
        {
            float[] heard = Hear(Quiet with { ReceiveAntennas = 1, Seed = seed }, Signals.Stream(), 20_000, text)[0];
            Assert.All(heard.Chunk(8000).SkipLast(1), part => Near.Relative(10, part.MeanPower(), 0.03));
        }
    }

    [Fact]
    public void A_tone_drifts_at_its_rate_and_turns_back_at_the_edge()
    {
        float[] heard = Hear(Quiet with { Model = ChannelModel.Awgn }, Signals.Stream(), 165 * 400, "tone:at=5,drift=50,width=10")[0];
        foreach ((int symbol, double tones) in new[] { (20, 6.0), (80, 9), (140, 8), (280, 1), (360, 3) })
            Near.Equal(tones, 128 * (heard.At(165 * symbol + 1) / heard.At(165 * symbol)).Phase / Math.Tau, 0.3);
    }

    [Fact]
    public void Interferers_share_the_power_and_each_has_its_own_phase_at_each_antenna()
    {
        float[][] heard = Hear(Quiet with { Model = ChannelModel.Awgn }, Signals.Stream(), 1280, "tone:at=10", "tone:at=-3");
        Complex Bin(int antenna, int tone) => heard[antenna].Amplitude(tone / 128.0, 1280);
        Assert.All(new[] { Bin(0, 10), Bin(1, 10), Bin(0, -3), Bin(1, -3) }, bin => Near.Relative(5, bin.Power(), 1e-3));
        Assert.InRange((Bin(1, 10) / Bin(0, 10) - Bin(1, -3) / Bin(0, -3)).Magnitude, 0.1, 2);
    }

    [Fact]
    public void Bursts_have_their_length_duty_and_level()
    {
        float[] heard = Hear(Quiet with { Model = ChannelModel.Awgn }, Signals.Stream(), 165 * 2000, "noise:duty=0.2,length=4")[0];
        List<(int Start, int Length)> bursts = Bursts(heard);
        Assert.InRange(bursts.Count, 98, 101);
        Assert.All(bursts[1..^1], burst => Assert.Equal(0, burst.Length % (4 * 165)));
        Near.Relative(0.2 * 10, heard.MeanPower(), 0.03);
    }

    [Fact]
    public void One_impulse_falls_in_each_frame_and_nothing_else_that_the_seed_gives_changes()
    {
        var settings = new ChannelSettings { SnrDb = 10, SirDb = -30, ClockOffsetPpm = 100, DelaySamples = 700, Model = ChannelModel.Awgn };
        var frames = new List<(long Start, int Length)>();
        float[] Output(ChannelSettings each)
        {
            using Transmitter transmitter = Signals.Send(Signals.Stream(), Signals.Default, 1024, 30, gap: 200);
            frames.Clear();
            transmitter.FrameStarted += (_, start, length) => frames.Add(((long)(start / 1.0001) + 700, length));
            return transmitter.Through(each).Collect()[0];
        }

        float[] added = [.. Output(settings with { Interferers = [Interferer.Parse("impulse")] }).Zip(Output(settings), (a, b) => a - b)];
        List<(int Start, int Length)> impulses = Bursts(added);
        Assert.Equal(30, impulses.Count);
        Assert.All(impulses, impulse => Assert.Equal(41, impulse.Length));
        Assert.All(impulses.Zip(frames), pair => Assert.InRange(pair.First.Start - pair.Second.Start, 0, pair.Second.Length));
        Near.Relative(1000.0 / 32, added.MeanPower() * added.Length / 2 / (30 * 41), 0.1);
    }

    [Theory]
    [InlineData(5, 1, 0, 0)]
    [InlineData(1, 4, 40, 700.5)]
    public void Interference_and_noise_run_on_for_16_symbols_after_the_last_echo(int tfc, int oversample, double ppm, double delay)
    {
        var settings = new ChannelSettings { ReceiveAntennas = 1, SnrDb = 10, ClockOffsetPpm = ppm, DelaySamples = delay };
        float[] Output(ChannelSettings each) =>
            Signals.Send(Signals.Stream(tfc, oversample), Signals.Default, 100, frames: 2).Through(each).Collect(1000)[0];
        float[] alone = Output(settings);
        float[] disturbed = Output(settings with { Interferers = [Interferer.Parse("tone:at=16")], SirDb = 0 });
        Assert.Equal(16 * 165 * oversample, (disturbed.Length - alone.Length) / 2);

        // The tone keeps the phase and size that it had during the frames. What is left is the noise.
        Complex start = disturbed.At(0) - alone.At(0);
        Complex Tone(int n) => start * Complex.FromPolarCoordinates(1, Math.Tau * 16 * n / (128 * oversample));
        IEnumerable<int> tail = Enumerable.Range(alone.Length / 2, 16 * 165 * oversample);
        Near.Relative(1.0 / 32, start.Power(), 0.01);
        Near.Relative(0.1 * oversample / 32, tail.Average(n => (disturbed.At(n) - Tone(n)).Power()), 0.06);
    }

    [Fact]
    public void An_interferer_keeps_its_paths_across_frames_and_changes_of_the_settings()
    {
        var settings = new ChannelSettings { Interferers = [Interferer.Parse("tone")], SirDb = -60 };
        using Transmitter transmitter = Signals.Send(Signals.Stream(), Signals.Default, 100, frames: 4);
        float[][] heard = new AdjustableChannel(transmitter, () => settings with { }).Collect();
        for (int n = 0; n < heard[0].Length / 2; n += 997)
            Near.Equal(1, heard[1].At(n) / heard[0].At(n) / (heard[1].At(0) / heard[0].At(0)), 0.03);
    }

    [Theory]
    [InlineData(2.6)]
    [InlineData(1)]
    [InlineData(0.37)]
    public void A_recording_is_resampled_without_aliases_or_images_and_looped_at_its_level(double ratio)
    {
        // A tone at 12.8 tones, and where there is room a far stronger one outside the stream.
        // Both fade in and out, so the loop has no seam.
        const int Length = 30_000;
        Complex Tone(double cyclesPerStreamSample, int n) =>
            Complex.FromPolarCoordinates(Math.Sin(Math.PI * n / Length), Math.Tau * cyclesPerStreamSample / ratio * n);
        float[] samples = Signals.Generate(Length, n => Tone(0.1, n) + (ratio > 2 ? 10 * Tone(0.52, n) : 0));
        var recording = Interferer.FromRecording(new ArraySource(Signals.Stream() with { SampleRateHz = 528e6 * ratio }, samples), 528e6);
        int threeLoops = (int)(3 * Length / ratio);
        float[][] heard = new Silence(Signals.Stream(), threeLoops).Through(Quiet with { Interferers = [recording] }).Collect();
        Near.Relative(10, heard.Average(antenna => antenna[..(2 * threeLoops)].MeanPower()), 0.02);
        Assert.InRange(ShareOutside(heard[0], 1, 12, 14), 0, 2e-5);
    }

    [Fact]
    public void The_converter_leaves_headroom_for_the_interference()
    {
        float[] heard = Hear(Quiet with { Model = ChannelModel.Awgn, SirDb = -30, AdcBits = 12 }, Signals.Stream(), 5000, "tone")[0];
        Near.Relative(1000, heard.MeanPower(), 0.01);
    }

    [Theory]
    [InlineData("hum", 5, 1, "tone, drifting")]
    [InlineData("tone:f=3", 5, 1, "takes at, drift")]
    [InlineData("tone:at=3m", 5, 1, "at cannot be '3m'")]
    [InlineData("tone:at=1,at=2", 5, 1, "twice")]
    [InlineData("tone:at=65", 5, 1, "±64 tones")]
    [InlineData("tone:at=1e308GHz", 5, 1, "±64 tones")]
    [InlineData("tone:width=3", 5, 1, "needs drift")]
    [InlineData("noise:duty=0", 5, 1, "duty cannot be")]
    [InlineData("noise:length=0.001,duty=0.1", 5, 1, "length cannot be")]
    [InlineData("tone,at=65", 5, 1, "±64 tones")]
    [InlineData("noise:width=nan", 5, 1, "width cannot be")]
    [InlineData("neighbour", 5, 1, "oversample 2")]
    [InlineData("neighbour:width=100,at=120", 5, 2, "does not fit")]
    [InlineData("neighbour:at=70", 5, 2, "overlaps")]
    [InlineData("jammer", 5, 4, "does not hop")]
    [InlineData("impulse:length=3,every=2", 5, 1, "cannot come every")]
    public void A_wrong_interferer_is_refused_with_the_cause(string text, int tfc, int oversample, string cause) =>
        Assert.Contains(cause, Assert.Throws<ArgumentException>(() => Hear(Quiet, Signals.Stream(tfc, oversample), 1, text)).Message);

    private static float[][] Hear(ChannelSettings settings, StreamInfo stream, int samples, params string[] interferers) =>
        new Silence(stream, samples).Through(settings with { Interferers = [.. interferers.Select(Interferer.Parse)] }).Collect();

    // The share of the power outside a range of tones, from windowed periodograms.
    private static double ShareOutside(float[] samples, int oversample, double low, double high)
    {
        int size = 2048 * oversample;
        double[] window = MathNet.Numerics.Window.BlackmanHarris(size);
        double outside = 0;
        double total = 0;
        for (int first = 0; first + size <= Math.Min(samples.Length / 2, 12 * size); first += size)
        {
            Complex[] bins = [.. Enumerable.Range(0, size).Select(n => window[n] * samples.At(first + n))];
            Fourier.Forward(bins, FourierOptions.Matlab);
            for (int bin = 0; bin < size; bin++)
            {
                double tones = (bin < size / 2 ? bin : bin - size) / 16.0;
                total += bins[bin].Power();
                outside += tones < low || tones > high ? bins[bin].Power() : 0;
            }
        }

        return outside / total;
    }

    private static List<(int Start, int Length)> Bursts(float[] samples)
    {
        var bursts = new List<(int Start, int Length)>();
        for (int n = 0; n < samples.Length / 2; n++)
        {
            if (samples.At(n).Magnitude < 1e-4)
                continue;
            if (bursts is [.., var last] && last.Start + last.Length == n)
                bursts[^1] = (last.Start, last.Length + 1);
            else
                bursts.Add((n, 1));
        }

        return bursts;
    }
}
