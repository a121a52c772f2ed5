using Uwb.Sdr.Lab.Experiments.Models;
using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using static Uwb.Sdr.Lab.Experiments.Expected;
using static Uwb.Sdr.Loopback.ChannelModel;

namespace Uwb.Sdr.Lab.Experiments.Papers;

/// <summary>The frequency-differential paper: differential coding across tones and bands.</summary>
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

    private static ErrorCurve Measure(Study study, LinkMode mode, ChannelModel cm = Cm1, int rx = 1, ToneModel? tones = null)
    {
        SweepSettings link = study.Link(mode, 68, new() { Model = cm, ReceiveAntennas = rx, RayleighPaths = true }, tfc: 1);
        Variant variant = (tones ?? ToneModel.Consecutive).ToVariant("rayleigh paths, ");
        StopRule rule = study.Pick(new StopRule(12_000, 2000), new StopRule(800, 128));
        return study.Measure(link with { Variant = variant }, new Scan(FromDb: -2, StepDb: 2, TopDb, Floor: 2e-5, rule));
    }

    private static Estimate Flatness(ErrorCurve curve) => curve.RateAt(TopDb) / curve.RateAt(TopDb - 10);

    private static void OneAntenna(Study study)
    {
        ErrorCurve coherent = Measure(study, new LinkMode(Scheme.Siso, Modulation.Bpsk, CodeRate.None));
        ErrorCurve plain = Measure(study, Mode(1, 1));
        ErrorCurve two = Measure(study, Mode(1, 2));
        LinkMode[] modes = [Mode(1, 1), Mode(1, 2), Mode(2, 2)];
        study.Figure("fig2", "Figure 2: one antenna, CM1", [[coherent.As("coherent")], .. modes.Select(mode => BothWays(study, mode, 1))]);
        study.Claim("Fig. 2", "Coherent over G = K = 1 at BER 1e-2", MoreThanDb(3), coherent.GainOver(plain, 1e-2));
        study.Claim("Fig. 2", "BER of G = K = 1 at 40 dB over that at 30 dB", Above(FloorRatio, "a floor"), Flatness(plain));
        study.Claim("Fig. 2", "K = 2 over K = 1 at BER 1e-2, G = 1", MoreThanDb(7), two.GainOver(plain, 1e-2));
        foreach ((string way, ErrorCurve wide) in Ways(study, Mode(2, 2)))
            study.Claim("Fig. 2", $"G = 2 over G = 1 at BER 1e-3, K = 2, {way}", Db(4), wide.GainOver(two, 1e-3));
        foreach ((string name, double ber) in new[] { ("1e-2", 1e-2), ("1e-3", 1e-3) })
        {
            study.Claim("Fig. 2", $"G = 1, K = 2 over coherent at BER {name}", BetweenDb(1, 2), two.GainOver(coherent, ber));
            foreach ((string way, ErrorCurve wide) in Ways(study, Mode(2, 2)))
                study.Claim("Fig. 2", $"G = K = 2 over coherent at BER {name}, {way}", BetweenDb(3, 5), wide.GainOver(coherent, ber));
        }

        study.Context("BER of G = K = 2 at 40 dB, adjacent", Measure(study, Mode(2, 2)).RateAt(TopDb));
        study.Context("The same, with the mean slope removed", Measure(study, Mode(2, 2), tones: ToneModel.Centred).RateAt(TopDb));
    }

    private static void Repeated(Study study)
    {
        ErrorCurve Curve(int k, ChannelModel cm) => Measure(study, Mode(1, k, repeats: k > 1), cm);
        Estimate Ber(int k, ChannelModel cm) => Curve(k, cm).RateAt(12);
        int[] ks = [1, 2, 3];
        study.Figure("fig3", "Figure 3: one antenna, repeated in K symbols",
            ks.Select(k => new[] { Curve(k, Cm1).As($"K = {k}, CM1"), Curve(k, Cm2).As($"K = {k}, CM2") }));
        study.Claim("Fig. 3", "BER in CM2 over that in CM1 at 12 dB, the least of K = 1 to 3", Above(1, "CM1 is better"),
            Estimate.Least(ks.Select(k => Ber(k, Cm2) / Ber(k, Cm1))));
        study.Claim("Fig. 3", "BER with K symbols over that with K + 1 at 12 dB, the least of four", Above(1, "more are better"),
            Estimate.Least(new[] { Cm1, Cm2 }.SelectMany(cm => ks[..2].Select(k => Ber(k, cm) / Ber(k + 1, cm)))));
    }

    private static void SeveralAntennas(Study study)
    {
        LinkMode narrow = Mode(1, 1, tx: 2);
        LinkMode wide = Mode(2, 1, tx: 2);
        (LinkMode Mode, int Rx)[] links = [(Mode(1, 1), 1), (narrow, 1), (wide, 1), (narrow, 2), (wide, 2)];
        study.Figure("fig4", "Figure 4: K = 1, CM1", links.Select(link => BothWays(study, link.Mode, link.Rx)));
        foreach ((int i, (string way, ErrorCurve two)) in Ways(study, narrow).Index())
        {
            study.Claim("Fig. 4", $"2×1 over 1×1 at BER 1e-2, G = 1, {way}", Db(7), two.GainOver(Measure(study, Mode(1, 1)), 1e-2));
            study.Claim("Fig. 4", $"2×2 over 2×1 at BER 1e-2, G = 1, {way}", Db(6),
                Ways(study, narrow, rx: 2)[i].Curve.GainOver(two, 1e-2));
        }

        study.Claim("Fig. 4", "BER at 40 dB over that at 30 dB, 2×1, G = 1, interleaved", Above(FloorRatio, "a slight floor"),
            Flatness(Interleaved(study, narrow)));
        study.Claim("Fig. 4", "Least BER of G = 2, 2×1, adjacent",
            new Expected("reaches 1e-3", 0, 1e-3), Measure(study, wide).RateAt(TopDb));
        study.Claim("Fig. 4", "G = 2 over G = 1 at BER 1e-3, 2×1, interleaved", AboutDb(4),
            Interleaved(study, wide).GainOver(Interleaved(study, narrow), 1e-3));
    }

    private static void Approximation(Study study)
    {
        static ErrorCurve Formula(LinkMode mode)
        {
            CurvePoint Point(double snrDb) => new(snrDb, PairwiseErrors.Ber(mode, 1, Cm1, snrDb), null, null);
            return new([.. Enumerable.Range(0, 21).Select(step => Point(2 * step)).Where(point => point.Rate < 0.5)]);
        }

        LinkMode[] modes = [Mode(1, 1), Mode(1, 2), Mode(2, 2)];
        study.Figure("approximation", "The pairwise error approximation (37), CM1",
            modes.Select(mode => new[] { Measure(study, mode).As(Label(mode, 1)), Formula(mode).As($"{Label(mode, 1)}, formula") }));
        foreach (LinkMode mode in modes)
        {
            study.Context($"Approximation (37) over the simulation at BER 1e-2, {Label(mode, 1)}",
                Formula(mode).GainOver(Measure(study, mode), 1e-2));
        }
    }

    private static string Label(LinkMode mode, int rx) =>
        $"G = {mode.Parameters.G}, K = {mode.Parameters.K}" + (mode.TransmitAntennas > 1 ? $", 2×{rx}" : "");

    private static ErrorCurve Interleaved(Study study, LinkMode mode, int rx = 1) =>
        Measure(study, new LinkMode(mode.Scheme, mode.Modulation, mode.CodeRate, mode.Parameters with { Interleaved = true }), rx: rx);

    // A group of one tone has only one way.
    private static (string Name, ErrorCurve Curve)[] Ways(Study study, LinkMode mode, int rx = 1) =>
        mode.Parameters.G * mode.TransmitAntennas > 1
            ? [("adjacent", Measure(study, mode, rx: rx)), ("interleaved", Interleaved(study, mode, rx))]
            : [("", Measure(study, mode, rx: rx))];

    private static IEnumerable<Curve> BothWays(Study study, LinkMode mode, int rx) =>
        Ways(study, mode, rx).Select(way => way.Curve.As($"{Label(mode, rx)}, {way.Name}".TrimEnd(',', ' ')));
}
