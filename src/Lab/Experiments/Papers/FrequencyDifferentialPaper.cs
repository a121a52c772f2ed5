using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using static Uwb.Sdr.Lab.Expected;
using static Uwb.Sdr.Loopback.ChannelModel;

namespace Uwb.Sdr.Lab;

/// <summary>Differential coding across tones and bands.</summary>
internal static class FrequencyDifferentialPaper
{
    public static readonly Experiment Experiment = new("frequency-differential", "Frequency-domain differential coding for multiband UWB",
        "Uncoded, at one bit a tone, with Rayleigh path amplitudes, independent bands and the SNR of a tone. As in the paper, the tones are consecutive and the decoder leaves the "
        + "channel's phase slope in. Curves marked \"slope out\" have the mean slope removed, as the product's receiver does.",
        study =>
        {
            OneAntenna(study);
            Repeated(study);
            SeveralAntennas(study);
            Approximation(study);
            study.Notes.Add("The channel differs from one group of tones to the next, and the decoder takes that for data. Wider groups lie further apart and have closer codewords, so G = 2 "
                + "ends in a higher floor than G = 1. Removing the mean slope lowers that floor, but the delay spread keeps it. The approximation assumes no such difference, and has no floor.");
        });

    private const double TopDb = 40;

    private static LinkMode Mode(int g, int k, int tx = 1, bool repeats = false) =>
        new(Scheme.Fdiff, Modulation.Bpsk, CodeRate.None, new() { G = g, K = k, Antennas = tx, Repetition = repeats });

    private static ErrorCurve Measure(Study s, LinkMode mode, ChannelModel cm = Cm1, int rx = 1, bool slopeOut = false) => s.Measure(
        s.Link(mode, 68, new() { Model = cm, ReceiveAntennas = rx, RayleighPaths = true }, tfc: 1) with { Variant = (slopeOut ? ToneModel.Centred : ToneModel.Consecutive).ToVariant("rayleigh paths, ") },
        new Scan(-2, 2, TopDb, 2e-5, s.Pick(new StopRule(12_000, 2000), new StopRule(800, 128))));

    private static void OneAntenna(Study s)
    {
        ErrorCurve coherent = Measure(s, new LinkMode(Scheme.Siso, Modulation.Bpsk, CodeRate.None)), plain = Measure(s, Mode(1, 1)), two = Measure(s, Mode(1, 2)), four = Measure(s, Mode(2, 2));
        s.Figure("fig2", "Figure 2: one antenna, CM1", [[coherent.As("coherent")], .. new[] { (1, 1), (1, 2), (2, 2) }.Select(code => WithAndWithoutSlope(s, Mode(code.Item1, code.Item2), 1))]);
        s.Claim("Fig. 2", "Coherent over G = K = 1 at BER 1e-2", AtLeastDb(3), coherent.GainOver(plain, 1e-2));
        s.Claim("Fig. 2", "BER of G = K = 1 at 40 dB over that at 30 dB", Above(0.3, "a floor"), plain.RateAt(TopDb) / plain.RateAt(30));
        s.Claim("Fig. 2", "K = 2 over K = 1 at BER 1e-2, G = 1", AtLeastDb(7), two.GainOver(plain, 1e-2));
        s.Claim("Fig. 2", "G = 2 over G = 1 at BER 1e-3, K = 2", AboutDb(4), four.GainOver(two, 1e-3));
        foreach ((string name, double ber) in new[] { ("1e-2", 1e-2), ("1e-3", 1e-3) })
        {
            s.Claim("Fig. 2", $"G = 1, K = 2 over coherent at BER {name}", new Expected("1 to 2 dB", 0.5, 2.5), two.GainOver(coherent, ber));
            s.Claim("Fig. 2", $"G = K = 2 over coherent at BER {name}", new Expected("3 to 5 dB", 2.5, 5.5), four.GainOver(coherent, ber));
        }

        s.Context("BER of G = K = 2 at 40 dB", four.RateAt(TopDb));
        s.Context("The same, slope out", Measure(s, Mode(2, 2), slopeOut: true).RateAt(TopDb));
        s.Context("BER of G = 1, K = 2 at 40 dB", two.RateAt(TopDb));
    }

    private static void Repeated(Study s)
    {
        ErrorCurve Curve(int k, ChannelModel cm) => Measure(s, Mode(1, k, repeats: k > 1), cm);
        int[] ks = [1, 2, 3];
        s.Figure("fig3", "Figure 3: one antenna, repeated in K symbols", ks.Select(k => new[] { Curve(k, Cm1).As($"K = {k}, CM1"), Curve(k, Cm2).As($"K = {k}, CM2") }));
        s.Claim("Fig. 3", "BER in CM2 over that in CM1 at 12 dB, the least of K = 1 to 3", Above(1, "CM1 is better"), Estimate.Least(ks.Select(k => Curve(k, Cm2).RateAt(12) / Curve(k, Cm1).RateAt(12))));
        s.Claim("Fig. 3", "BER with K symbols over that with K + 1 at 12 dB, the least of four", Above(1, "more are better"),
            Estimate.Least(new[] { Cm1, Cm2 }.SelectMany(cm => ks[..2].Select(k => Curve(k, cm).RateAt(12) / Curve(k + 1, cm).RateAt(12)))));
    }

    private static void SeveralAntennas(Study s)
    {
        ErrorCurve one = Measure(s, Mode(1, 1)), two = Measure(s, Mode(1, 1, tx: 2)), wide = Measure(s, Mode(2, 1, tx: 2));
        s.Figure("fig4", "Figure 4: K = 1, CM1", new[] { (1, 1, 1), (1, 2, 1), (2, 2, 1), (1, 2, 2), (2, 2, 2) }.Select(c => WithAndWithoutSlope(s, Mode(c.Item1, 1, c.Item2), c.Item3)));
        s.Claim("Fig. 4", "Two transmit antennas over one at BER 1e-2, G = 1", AboutDb(7), two.GainOver(one, 1e-2));
        s.Claim("Fig. 4", "Least BER of G = 2, at 40 dB, two transmit antennas", new Expected("reaches 1e-3, 4 dB before G = 1", 0, 1e-3), wide.RateAt(TopDb));
        s.Claim("Fig. 4", "Two receive antennas over one at BER 1e-2, two transmit antennas, G = 1", AboutDb(6), Measure(s, Mode(1, 1, tx: 2), rx: 2).GainOver(two, 1e-2));
    }

    private static void Approximation(Study s)
    {
        ErrorCurve Formula(LinkMode mode) => new([.. Enumerable.Range(0, 21).Select(i => new CurvePoint(2 * i, PairwiseErrors.Ber(mode, 1, Cm1, 2 * i), null, null)).Where(point => point.Rate < 0.5)]);
        LinkMode[] modes = [Mode(1, 1), Mode(1, 2), Mode(2, 2)];
        s.Figure("approximation", "The pairwise error approximation (37), CM1", modes.Select(mode => (Curve[])[.. WithAndWithoutSlope(s, mode, 1), Formula(mode).As($"{Label(mode, 1)}, formula")]));
        foreach (LinkMode mode in modes)
            s.Claim("Eq. 37", $"The formula over the simulation at BER 1e-2, {Label(mode, 1)}", AboutDb(0), Formula(mode).GainOver(Measure(s, mode), 1e-2));
    }

    private static string Label(LinkMode mode, int rx) => $"G = {mode.Parameters.G}, K = {mode.Parameters.K}" + (mode.TransmitAntennas > 1 ? $", 2×{rx}" : "");

    private static Curve[] WithAndWithoutSlope(Study s, LinkMode mode, int rx) =>
        [Measure(s, mode, rx: rx).As(Label(mode, rx)), Measure(s, mode, rx: rx, slopeOut: true).As($"{Label(mode, rx)}, slope out")];
}
