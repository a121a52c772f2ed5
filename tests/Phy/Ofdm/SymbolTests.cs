using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

[Trait("Category", "Kernel")]
public class SymbolTests
{
    public static TheoryData<int, int, int> Bands => new() { { 5, 1, 0 }, { 6, 2, 1 }, { 7, 4, 2 }, { 1, 4, 0 }, { 1, 4, 1 }, { 1, 4, 2 } };

    [Theory]
    [MemberData(nameof(Bands))]
    public void A_slot_is_the_sum_of_its_tones_and_then_zeros(int tfc, int oversample, int band)
    {
        RowGrid tones = RandomTones();
        float[] samples = new float[2 * 165 * oversample];
        Array.Fill(samples, 9);
        new SymbolModulator(new Waveform(tfc, oversample)).Modulate(tones[0], band, samples);
        int bandOffset = tfc == 1 ? band - 1 : 0;

        // 122 unit tones, sent for 128 of a slot's 165 samples, are scaled to a mean power of 1/32.
        double scale = Math.Sqrt(165.0 / (32 * 128 * 122));
        for (int n = 0; n < 165 * oversample; n++)
            Near.Equal(SumOfTones(tones, bandOffset, n, oversample) * scale, samples.At(n), 1e-5);
    }

    [Theory]
    [MemberData(nameof(Bands))]
    public void Overlap_add_turns_an_echo_into_a_factor_on_each_tone(int tfc, int oversample, int band)
    {
        const double OffsetTones = 2.6;
        RowGrid tones = RandomTones();
        int offset = tfc == 1 ? band - 1 : 0;
        int delay = 37 * oversample - 1;
        var echo = new Complex(0.3, -0.5);
        var dc = new Complex(40, 7);
        Complex Received(int n)
        {
            Complex paths = SumOfTones(tones, offset, n, oversample) + echo * SumOfTones(tones, offset, n - delay, oversample);
            return dc + Signals.Phasor(OffsetTones * n / (128 * oversample)) * paths;
        }

        SampleWindow window = Signals.Window(oversample, Signals.Generate(192 * oversample, Received));

        var demodulator = new SymbolDemodulator(new Waveform(tfc, oversample), antennas: 1);
        demodulator.Tune(OffsetTones, new OverlapWindow());
        var result = new RowGrid(2);
        demodulator.Level(0, dc, 1f / 128);
        demodulator.Fold(window, 0);
        demodulator.Transform(0, band, result[0]);
        ToneMap.Gather(result[0], result[1]);
        foreach (int lane in ToneMap.UsedLanes.Where(lane => lane is < 100 or >= 112))
        {
            double tone = ToneMap.Tones[lane] + 128 * offset;
            Complex response = 1 + echo * Signals.Phasor(-tone * delay / (128 * oversample));
            Near.Equal(tones[0].Get(lane) * response, result[1].Get(lane), 1e-4);
        }
    }

    private static RowGrid RandomTones()
    {
        var random = new Random(2);
        var tones = new RowGrid();
        for (int lane = 0; lane < 128; lane++)
            tones[0].Set(lane, random.Gaussian());
        return tones;
    }

    // The inverse DFT by its definition, and zero outside the symbol.
    private static Complex SumOfTones(RowGrid tones, int bandOffset, int n, int oversample)
    {
        if (n < 0 || n >= 128 * oversample)
            return 0;

        Complex sum = 0;
        foreach (int lane in ToneMap.UsedLanes)
        {
            double tone = ToneMap.Tones[lane] + 128 * bandOffset;
            sum += tones[0].Get(lane) * Signals.Phasor(tone * n / (128 * oversample));
        }

        return sum;
    }
}
