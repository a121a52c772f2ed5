using Uwb.Sdr.Lab.Experiments.Models;
using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using static Uwb.Sdr.Lab.Experiments.Expected;
using static Uwb.Sdr.Loopback.ChannelModel;

namespace Uwb.Sdr.Lab.Experiments.Papers;

/// <summary>Differential coding across tones and bands.</summary>
internal static class FrequencyDifferentialPaper
{
    public static readonly Experiment Experiment = new("frequency-differential", "Frequency-domain differential coding for multiband UWB",
        "Uncoded, at one bit a tone, with Rayleigh path amplitudes, independent bands and the SNR of a tone. "
        + "The decoder leaves the channel's phase slope in, as the paper's does. Its equations put a group on adjacent tones, "
        + "but its text also mentions an interleaving that it never defines. Claims that depend on it are measured both ways; "
        + "\"interleaved\" spreads each group over the band, with every tone next to its place in the group below. "
        + "Figure 4's gains of 7 and 6 dB come with no BER, and are taken at 1e-2. "
        + "A floor is a BER at 40 dB that is over 0.3 of that at 30 dB.",
        study =>
        {
            OneAntenna(study);
            Repeated(study);
            SeveralAntennas(study);
            Approximation(study);
            study.Notes.Add("The channel differs from one group of tones to the next, and the decoder takes that for data. "
                + "On adjacent tones, wider groups lie further apart, so they end in a higher floor, which removing the mean slope "
                + "only lowers. Interleaving keeps that distance at one tone, and comes far nearer to the paper's figures. "
                + "The approximation assumes no such difference, and has no floor.");
        });

    private const double TopDb = 40;

    // With no floor and no diversity, 10 dB more would take the BER to a tenth.
    private const double FloorRatio = 0.3;

    private static LinkMode Mode(int g, int k, int tx = 1, bool repeats = false) =>
        new(Scheme.Fdiff, Modulation.Bpsk, CodeRate.None, new() { G = g, K = k, Antennas = tx, Repetition = repeats });

    private static ErrorCurve Measure(Study s, LinkMode mode, ChannelModel cm = Cm1, int rx = 1, ToneModel? tones = null)
    {
        SweepSettings link = s.Link(mode, 68, new() { Model = cm, ReceiveAntennas = rx, RayleighPaths = true }, tfc: 1);
        Variant variant = (tones ?? ToneModel.Consecutive).ToVariant("rayleigh paths, ");
        StopRule rule = s.Pick(new StopRule(12_000, 2000), new StopRule(800, 128));
        return s.Measure(link with { Variant = variant }, new Scan(-2, 2, TopDb, 2e-5, rule));
    }

    private static Estimate Flatness(ErrorCurve curve) => curve.RateAt(TopDb) / curve.RateAt(TopDb - 10);

    private static void OneAntenna(Study s)
    {
        ErrorCurve coherent = Measure(s, new LinkMode(Scheme.Siso, Modulation.Bpsk, CodeRate.None));
        ErrorCurve plain = Measure(s, Mode(1, 1));
        ErrorCurve two = Measure(s, Mode(1, 2));
        LinkMode[] modes = [Mode(1, 1), Mode(1, 2), Mode(2, 2)];
        s.Figure("fig2", "Figure 2: one antenna, CM1", [[coherent.As("coherent")], .. modes.Select(mode => BothWays(s, mode, 1))]);
        s.Claim("Fig. 2", "Coherent over G = K = 1 at BER 1e-2", MoreThanDb(3), coherent.GainOver(plain, 1e-2));
        s.Claim("Fig. 2", "BER of G = K = 1 at 40 dB over that at 30 dB", Above(FloorRatio, "a floor"), Flatness(plain));
        s.Claim("Fig. 2", "K = 2 over K = 1 at BER 1e-2, G = 1", MoreThanDb(7), two.GainOver(plain, 1e-2));
        foreach ((string way, ErrorCurve wide) in Ways(s, Mode(2, 2)))
            s.Claim("Fig. 2", $"G = 2 over G = 1 at BER 1e-3, K = 2, {way}", Db(4), wide.GainOver(two, 1e-3));
        foreach ((string name, double ber) in new[] { ("1e-2", 1e-2), ("1e-3", 1e-3) })
        {
            s.Claim("Fig. 2", $"G = 1, K = 2 over coherent at BER {name}", BetweenDb(1, 2), two.GainOver(coherent, ber));
            foreach ((string way, ErrorCurve wide) in Ways(s, Mode(2, 2)))
                s.Claim("Fig. 2", $"G = K = 2 over coherent at BER {name}, {way}", BetweenDb(3, 5), wide.GainOver(coherent, ber));
        }

        s.Context("BER of G = K = 2 at 40 dB, adjacent", Measure(s, Mode(2, 2)).RateAt(TopDb));
        s.Context("The same, with the mean slope removed", Measure(s, Mode(2, 2), tones: ToneModel.Centred).RateAt(TopDb));
    }

    private static void Repeated(Study s)
    {
        ErrorCurve Curve(int k, ChannelModel cm) => Measure(s, Mode(1, k, repeats: k > 1), cm);
        Estimate Ber(int k, ChannelModel cm) => Curve(k, cm).RateAt(12);
        int[] ks = [1, 2, 3];
        s.Figure("fig3", "Figure 3: one antenna, repeated in K symbols",
            ks.Select(k => new[] { Curve(k, Cm1).As($"K = {k}, CM1"), Curve(k, Cm2).As($"K = {k}, CM2") }));
        s.Claim("Fig. 3", "BER in CM2 over that in CM1 at 12 dB, the least of K = 1 to 3", Above(1, "CM1 is better"),
            Estimate.Least(ks.Select(k => Ber(k, Cm2) / Ber(k, Cm1))));
        s.Claim("Fig. 3", "BER with K symbols over that with K + 1 at 12 dB, the least of four", Above(1, "more are better"),
            Estimate.Least(new[] { Cm1, Cm2 }.SelectMany(cm => ks[..2].Select(k => Ber(k, cm) / Ber(k + 1, cm)))));
    }

    private static void SeveralAntennas(Study s)
    {
        LinkMode narrow = Mode(1, 1, tx: 2), wide = Mode(2, 1, tx: 2);
        s.Figure("fig4", "Figure 4: K = 1, CM1",
            [BothWays(s, Mode(1, 1), 1), BothWays(s, narrow, 1), BothWays(s, wide, 1), BothWays(s, narrow, 2), BothWays(s, wide, 2)]);
        foreach ((int i, (string way, ErrorCurve two)) in Ways(s, narrow).Index())
        {
            s.Claim("Fig. 4", $"2×1 over 1×1 at BER 1e-2, G = 1, {way}", Db(7), two.GainOver(Measure(s, Mode(1, 1)), 1e-2));
            s.Claim("Fig. 4", $"2×2 over 2×1 at BER 1e-2, G = 1, {way}", Db(6), Ways(s, narrow, rx: 2)[i].Curve.GainOver(two, 1e-2));
        }

        s.Claim("Fig. 4", "BER at 40 dB over that at 30 dB, 2×1, G = 1, interleaved", Above(FloorRatio, "a slight floor"),
            Flatness(Interleaved(s, narrow)));
        s.Claim("Fig. 4", "Least BER of G = 2, 2×1, adjacent", new Expected("reaches 1e-3", 0, 1e-3), Measure(s, wide).RateAt(TopDb));
        s.Claim("Fig. 4", "G = 2 over G = 1 at BER 1e-3, 2×1, interleaved", AboutDb(4),
            Interleaved(s, wide).GainOver(Interleaved(s, narrow), 1e-3));
    }

    private static void Approximation(Study s)
    {
        static ErrorCurve Formula(LinkMode mode)
        {
            CurvePoint Point(double snrDb) => new(snrDb, PairwiseErrors.Ber(mode, 1, Cm1, snrDb), null, null);
            return new([.. Enumerable.Range(0, 21).Select(step => Point(2 * step)).Where(point => point.Rate < 0.5)]);
        }

        LinkMode[] modes = [Mode(1, 1), Mode(1, 2), Mode(2, 2)];
        s.Figure("approximation", "The pairwise error approximation (37), CM1",
            modes.Select(mode => new[] { Measure(s, mode).As(Label(mode, 1)), Formula(mode).As($"{Label(mode, 1)}, formula") }));
        foreach (LinkMode mode in modes)
        {
            s.Context($"Approximation (37) over the simulation at BER 1e-2, {Label(mode, 1)}",
                Formula(mode).GainOver(Measure(s, mode), 1e-2));
        }
    }

    private static string Label(LinkMode mode, int rx) =>
        $"G = {mode.Parameters.G}, K = {mode.Parameters.K}" + (mode.TransmitAntennas > 1 ? $", 2×{rx}" : "");

    private static ErrorCurve Interleaved(Study s, LinkMode mode, int rx = 1) =>
        Measure(s, new LinkMode(mode.Scheme, mode.Modulation, mode.CodeRate, mode.Parameters with { Interleaved = true }), rx: rx);

    // A group of one tone has only one way.
    private static (string Name, ErrorCurve Curve)[] Ways(Study s, LinkMode mode, int rx = 1) =>
        mode.Parameters.G * mode.TransmitAntennas > 1
            ? [("adjacent", Measure(s, mode, rx: rx)), ("interleaved", Interleaved(s, mode, rx))]
            : [("", Measure(s, mode, rx: rx))];

    private static IEnumerable<Curve> BothWays(Study s, LinkMode mode, int rx) =>
        Ways(s, mode, rx).Select(way => way.Curve.As($"{Label(mode, rx)}, {way.Name}".TrimEnd(',', ' ')));
}
