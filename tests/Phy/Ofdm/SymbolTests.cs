using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

[Trait("Category", "Kernel")]
public class SymbolTests
{
    public static TheoryData<int, int, int> Bands => new() { { 5, 1, 0 }, { 6, 2, 1 }, { 7, 4, 2 }, { 1, 4, 0 }, { 1, 4, 1 }, { 1, 4, 2 } };

    [Fact]
    public void Tones_are_where_the_standard_puts_them()
    {
        float[] pilots = [-55, -45, -35, -25, -15, -5, 5, 15, 25, 35, 45, 55];
        Assert.Equal(pilots, ToneMap.Tones[112..124]);
        Assert.Equal([-61, -60, -59, -58, -57, 57, 58, 59, 60, 61], ToneMap.Tones[100..110]);
        Assert.Equal(Enumerable.Range(-56, 113).Select(tone => (float)tone).Except([0, .. pilots]), ToneMap.Tones[..100]);
    }

    [Theory]
    [MemberData(nameof(Bands))]
    public void A_slot_is_the_sum_of_its_tones_and_then_zeros(int tfc, int oversample, int band)
    {
        RowGrid tones = RandomTones();
        float[] samples = new float[2 * 165 * oversample];
        Array.Fill(samples, 9);
        new SymbolModulator(new Waveform(tfc, oversample)).Modulate(tones[0], band, samples);
        for (int n = 0; n < 165 * oversample; n++)
            Near.Equal(SumOfTones(tones, tfc == 1 ? band - 1 : 0, n, oversample) * Math.Sqrt(165.0 / (32 * 128 * 122)), samples.At(n), 1e-5);
    }

    [Theory]
    [MemberData(nameof(Bands))]
    public void Overlap_add_turns_an_echo_into_a_factor_on_each_tone(int tfc, int oversample, int band)
    {
        const double OffsetTones = 2.6;
        RowGrid tones = RandomTones();
        int offset = tfc == 1 ? band - 1 : 0, delay = 37 * oversample - 1;
        Complex echo = new(0.3, -0.5), dc = new(40, 7);
        SampleWindow window = Signals.Window(oversample, Signals.Generate(192 * oversample, n => dc + Complex.FromPolarCoordinates(1, Math.Tau * OffsetTones * n / (128 * oversample))
            * (SumOfTones(tones, offset, n, oversample) + echo * SumOfTones(tones, offset, n - delay, oversample))));

        var demodulator = new SymbolDemodulator(new Waveform(tfc, oversample), antennas: 1);
        demodulator.Tune(OffsetTones, new OverlapWindow());
        var result = new RowGrid(2);
        demodulator.Level(0, dc, 1f / 128);
        demodulator.Fold(window, 0);
        demodulator.Transform(0, band, result[0]);
        ToneMap.Gather(result[0], result[1]);
        foreach (int lane in ToneMap.UsedLanes.Where(lane => lane is < 100 or >= 112))
        {
            Complex response = 1 + echo * Complex.FromPolarCoordinates(1, -Math.Tau * (ToneMap.Tones[lane] + 128 * offset) * delay / (128 * oversample));
            Near.Equal(tones[0].Get(lane) * response, result[1].Get(lane), 1e-4);
        }
    }

    [Theory]
    [InlineData(1, 1, 3960e6)]
    [InlineData(1, 5, 3432e6)]
    [InlineData(4, 7, 9240e6)]
    [InlineData(5, 6, 10296e6)]
    [InlineData(6, 2, 8184e6)]
    public void A_stream_is_centred_on_its_band(int group, int tfc, double hertz) => Assert.Equal(hertz, BandPlan.StreamCenterHz(group, new Waveform(tfc)));

    [Fact]
    public void Group_five_allows_only_the_codes_within_its_two_bands() =>
        Assert.Equal([5, 6, 8], Enumerable.Range(1, 10).Where(tfc => Record.Exception(() => BandPlan.StreamCenterHz(5, new Waveform(tfc))) is null));

    private static RowGrid RandomTones()
    {
        var random = new Random(2);
        var tones = new RowGrid();
        for (int lane = 0; lane < 128; lane++)
            tones[0].Set(lane, random.Gaussian());
        return tones;
    }

    private static Complex SumOfTones(RowGrid tones, int bandOffset, int n, int oversample) => n < 0 || n >= 128 * oversample ? 0
        : ToneMap.UsedLanes.Aggregate(Complex.Zero, (sum, lane) =>
            sum + tones[0].Get(lane) * Complex.FromPolarCoordinates(1, Math.Tau * (ToneMap.Tones[lane] + 128 * bandOffset) * n / (128 * oversample)));
}
