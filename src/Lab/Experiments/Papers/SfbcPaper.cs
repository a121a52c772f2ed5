using Uwb.Sdr.Lab.Experiments.Models;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.SpaceTime.Sfbc;
using static System.FormattableString;
using static Uwb.Sdr.Lab.Experiments.Expected;
using static Uwb.Sdr.Phy.Modulation;

namespace Uwb.Sdr.Lab.Experiments.Papers;

/// <summary>The rate-one-sfbc paper: its space-frequency block code, and the schemes that it is compared with.</summary>
internal static class SfbcPaper
{
    public static readonly Experiment Experiment = new("rate-one-sfbc", "Rate-one space-frequency block codes with maximum diversity",
        "Equal Rayleigh taps, the true channel, maximum-likelihood decoding and the SNR of a tone, "
        + "on 192 tones or on 64 for Figure 4. The paper's text leaves the taps open: "
        + "Figures 4 and 5 have two here, and K equals the taps. STFBC and DPS follow its descriptions of them, "
        + "and exist only in the simulator. "
        + "In Figure 4, plain uncoded CDD, which has no transmit diversity, stands for the paper's CGDD, "
        + "and the product's own coded siso for its 802.11a.",
        study =>
        {
            Taps(study);
            Baselines(study);
            FullDiversity(study);
            CodingGains(study);
        });

    private const int Tones = 192;
    private const int UsualTaps = 2;

    private static LinkMode Sfbc(Modulation modulation, int tx, int k, Precoder precoder = Precoder.Auto) =>
        new(Scheme.Sfbc, modulation, CodeRate.None, new() { Antennas = tx, K = k, Precoder = precoder });

    private static ErrorCurve Measure(Study study, LinkMode mode, Variant variant, int rx, int taps = UsualTaps)
    {
        SweepSettings link = study.Link(mode, 68, new() { Model = ChannelModel.Rayleigh, Taps = taps, ReceiveAntennas = rx });
        StopRule rule = study.Pick(new StopRule(100_000, 4000), new StopRule(8000, 400));
        return study.Measure(link with { Variant = variant }, new Scan(FromDb: -2, StepDb: 2, ToDb: 40, Floor: 3e-5, rule));
    }

    private static ErrorCurve Measure(Study study, LinkMode sfbc, int tones = Tones, int rx = 1) =>
        Measure(study, sfbc, ToneModel.Across(tones, ((SpaceFrequencyCode)sfbc.Code).Groups).ToVariant(), rx, sfbc.Parameters.K);

    private static void Taps(Study study)
    {
        ErrorCurve[] curves = [.. Enumerable.Range(1, 4).Select(taps => Measure(study, Sfbc(Bpsk, 2, taps)))];
        study.Figure("fig3", "Figure 3: 2×1, BPSK", [.. curves.Select((curve, i) => curve.As($"L = {i + 1}"))]);
        for (int taps = 2; taps <= curves.Length; taps++)
        {
            study.Claim("Fig. 3", $"Slope at L = {taps - 1} less that at L = {taps}, from BER 1e-2 to 1e-3",
                Above(0, "more diversity"), curves[taps - 2].Slope(1e-2) - curves[taps - 1].Slope(1e-2));
        }
    }

    private static void Baselines(Study study)
    {
        ErrorCurve sfbc = Measure(study, Sfbc(Qpsk, 2, UsualTaps), tones: 64, rx: 2);
        ErrorCurve Baseline(Scheme scheme, Modulation modulation, CodeRate rate, int rx) =>
            Measure(study, new LinkMode(scheme, modulation, rate), ToneModel.Across(64).ToVariant(), rx);
        (string Name, ErrorCurve Curve)[] baselines =
        [
            ("CDD, QPSK", Baseline(Scheme.Cdd, Qpsk, CodeRate.None, 2)),
            ("BLAST, BPSK", Baseline(Scheme.Blast, Bpsk, CodeRate.None, 2)),
            ("1×1, 16QAM, rate 1/2", Baseline(Scheme.Siso, Qam16, CodeRate.Half, 1)),
        ];
        study.Figure("fig4", "Figure 4: 2×2, two bits a tone",
            [sfbc.As("SFBC, QPSK"), .. baselines.Select(baseline => baseline.Curve.As(baseline.Name))]);
        foreach ((string name, ErrorCurve curve) in baselines)
            study.Claim("Fig. 4", $"SFBC over {name} at BER 1e-3", Above(0, "SFBC is better"), sfbc.GainOver(curve, 1e-3));
    }

    private static void FullDiversity(Study study)
    {
        ErrorCurve Other(string name, CoherentCode code, PrecodedGroups groups)
        {
            var mode = new LinkMode(Scheme.Sfbc, code.Modulation, CodeRate.None, new() { Antennas = code.Antennas }) { Code = code };
            return Measure(study, mode, ToneModel.Across(Tones, groups).ToVariant($"{name}, "), rx: 1);
        }

        (ErrorCurve Sfbc, ErrorCurve Dps, ErrorCurve Stfbc) Trio(int tx)
        {
            var dps = new PhaseSweepCode(Bpsk, tx, UsualTaps, Tones);
            var stfbc = new PrecodedBlockCode(tx == 2 ? Bpsk : Qpsk, tx, UsualTaps);
            return (Measure(study, Sfbc(Bpsk, tx, UsualTaps)), Other("dps", dps, dps.Groups), Other("stfbc", stfbc, stfbc.Groups));
        }

        int[] antennas = [2, 4];
        study.Figure("fig5", "Figure 5: one bit a tone, 1 rx", antennas.Select(tx => new[]
        {
            Trio(tx).Sfbc.As($"SFBC, {tx} tx"),
            Trio(tx).Dps.As($"DPS, {tx} tx"),
            Trio(tx).Stfbc.As($"STFBC, {tx} tx"),
        }));
        Estimate Lead(int tx) => Trio(tx).Stfbc.GainOver(Trio(tx).Sfbc, 1e-3);
        foreach (int tx in antennas)
        {
            study.Claim("Fig. 5", $"SFBC over DPS at BER 1e-3, {tx} tx",
                new Expected("nearly the same", -0.5, 0.5), Trio(tx).Sfbc.GainOver(Trio(tx).Dps, 1e-3));
            study.Claim("Fig. 5", $"STFBC over SFBC at BER 1e-3, {tx} tx", Above(0, "STFBC is better"), Lead(tx));
        }

        study.Claim("Fig. 5", "That lead with 2 tx, less that with 4", Above(0, "it shrinks"), Lead(2) - Lead(4));
    }

    private static void CodingGains(Study study)
    {
        // The relative error allowed for tone frequencies that are floats.
        const double Rounding = 1e-5;
        (LinkMode Mode, int Taps)[] cases =
        [
            (Sfbc(Qpsk, 2, 1), 3), (Sfbc(Qpsk, 2, 2), 3), (Sfbc(Qpsk, 2, 2), 4),
            (Sfbc(Qpsk, 2, 2), 2), (Sfbc(Bpsk, 2, 3), 3), (Sfbc(Bpsk, 4, 2), 2), (Sfbc(Bpsk, 2, 3, Precoder.General), 3),
            (Sfbc(Bpsk, 2, 4), 2), (Sfbc(Bpsk, 2, 3), 2),
        ];
        foreach ((LinkMode mode, int taps) in cases)
        {
            (double gain, double low, double high) = CodingGain.Search(mode, taps);
            int k = mode.Parameters.K;
            string source = (k - taps) switch
            {
                < 0 => "Eq. 13",
                0 => "Eq. 15",
                _ => "Eq. 14",
            };
            string quantity = $"Coding gain by search, M = {mode.TransmitAntennas}, K = {k}, L = {taps}, "
                + $"{ModeNames.Of(mode.Modulation).ToUpperInvariant()}, {ModeNames.Form(mode.Parameters)} precoder";
            Expected expected = k <= taps
                ? Within(CodingGain.Formula(mode, taps), Rounding, "")
                : new Expected(Invariant($"{low:G3} to {high:G3}"), Math.Max(low * (1 - Rounding), 1e-9), high * (1 + Rounding));
            study.Claim(source, quantity, expected, Estimate.Exact(gain, ""));
        }

        double general = CodingGain.Search(Sfbc(Bpsk, 2, 3, Precoder.General), 3).Gain;
        double best = CodingGain.Search(Sfbc(Bpsk, 2, 3), 3).Gain;
        study.Claim("Sec. II-D", "Coding gain of the general precoder over the best, with both at M·L = 6",
            new Expected("0.7 to 0.78", 0.7, 0.78), Estimate.Exact(general / best, "×"));
    }
}
