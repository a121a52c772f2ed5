using MathNet.Numerics;
using Uwb.Sdr.Lab.Experiments;
using Uwb.Sdr.Lab.Experiments.Models;
using Uwb.Sdr.Lab.Experiments.Papers;
using Uwb.Sdr.Lab.Experiments.Results;
using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Phy.SpaceTime.Sfbc;

namespace Uwb.Sdr.Tests;

public class ExperimentTests
{
    private static readonly ChannelSettings Rayleigh = new() { Model = ChannelModel.Rayleigh, ReceiveAntennas = 1 };

    // DBPSK in Rayleigh fading has a BER of (1 + SNR·(1 − ρ)) / (2·(1 + SNR)), and Jakes' model has ρ = J₀(2π·fd·T).
    [Fact]
    public void Differential_bpsk_on_moving_flat_tones_has_the_closed_form()
    {
        const double Snr = 100;
        const double PerSymbol = 0.02;
        double expected = (1 + Snr * (1 - SpecialFunctions.BesselJ(0, Math.Tau * PerSymbol))) / (2 * (1 + Snr));
        ChannelSettings moving = Rayleigh with { DopplerHz = PerSymbol * 3.2e6 };
        Near.Relative(expected, Ber(Uncoded(Scheme.Dsiso), moving, ToneModel.Flat.ToVariant(), 20, 300, length: 1000), 0.04);
    }

    // The floor is that of a separate floating-point model, for Bd·T = 0.01 at 40 dB.
    [Fact]
    public void Fading_held_over_blocks_has_the_reference_floor()
    {
        var mode = new LinkMode(Scheme.Dstfc, Modulation.Qpsk, CodeRate.None);
        Variant held = (ToneModel.Flat with { HeldOverBlocks = true }).ToVariant();
        Near.Relative(2e-4, Ber(mode, Rayleigh with { DopplerHz = 32_000 }, held, 40, 200, length: 4000), 0.2);
    }

    // The SNRs at which a separate floating-point model has a BER of 1e-3.
    [Theory]
    [InlineData(1, 14.5)]
    [InlineData(2, 10.9)]
    public void The_space_frequency_code_meets_the_reference_on_two_taps(int k, double snrDb)
    {
        LinkMode mode = Uncoded(Scheme.Sfbc, new() { K = k });
        Variant tones = ToneModel.Across(192, ((SpaceFrequencyCode)mode.Code).Groups).ToVariant();
        Near.Relative(1e-3, Ber(mode, Rayleigh with { Taps = 2 }, tones, snrDb, 10_000), 0.25);
    }

    [Theory]
    [InlineData(2, Modulation.Bpsk)]
    [InlineData(4, Modulation.Qpsk)]
    public void Stfbc_on_one_tap_is_maximal_ratio_combining(int antennas, Modulation modulation)
    {
        double expected = ClosedForms.MrcBer(antennas, ebN0: Math.Pow(10, 0.4) / antennas);
        var code = new PrecodedBlockCode(modulation, antennas, taps: 1);
        var mode = new LinkMode(Scheme.Sfbc, modulation, CodeRate.None, new() { Antennas = antennas }) { Code = code };
        Near.Relative(expected, Ber(mode, Rayleigh, ToneModel.Flat.ToVariant(), 4, 1000), 0.04);
    }

    [Fact]
    public void Dps_sees_independent_tones_just_as_the_space_frequency_code_does()
    {
        var code = new PhaseSweepCode(Modulation.Bpsk, 2, 2, 192);
        var mode = new LinkMode(Scheme.Sfbc, Modulation.Bpsk, CodeRate.None) { Code = code };
        double dps = Ber(mode, Rayleigh with { Taps = 2 }, ToneModel.Across(192, code.Groups).ToVariant(), 6, 8000);
        Near.Relative(Ber(Uncoded(Scheme.Sfbc), Rayleigh, ToneModel.Flat.ToVariant(), 6, 2000), dps, 0.1);
    }

    [Fact]
    public void Half_size_symbols_lose_nothing_in_white_noise()
    {
        // The closed form for DBPSK is exp(−Eb/N0)/2.
        double toneSnr = Math.Pow(10, 0.5) * 64 / 60;
        var awgn = new ChannelSettings { Model = ChannelModel.Awgn, ReceiveAntennas = 1 };
        Near.Relative(Math.Exp(-toneSnr) / 2, Ber(Uncoded(Scheme.Dsiso), awgn, HalfSizeSymbols.Variant, 5, 100, length: 1000), 0.04);
    }

    [Fact]
    public void The_pairwise_approximation_is_the_asymptote_of_independent_tones()
    {
        // DBPSK on one Rayleigh branch tends to 1/(2·SNR).
        Near.Relative(1 / 2000.0, PairwiseErrors.Ber(Uncoded(Scheme.Fdiff, new() { K = 1 }), 1, ChannelModel.Cm1, 30), 1e-6);

        // Four codewords on two branches: two neighbours at a product distance of 4, one bit away, and one at 16, two bits away.
        double expected = 3 * 4e-6 * (2 / 4.0 + 2 / 16.0) / 2;
        Near.Relative(expected, PairwiseErrors.Ber(Uncoded(Scheme.Fdiff, new() { K = 2 }), 1, ChannelModel.Cm1, 30), 1e-5);
    }

    [Fact]
    public void A_gain_is_read_off_two_curves_and_judged_by_its_whole_interval()
    {
        // A decade every 2 dB, known to a factor of 10^0.15, which is 0.3 dB.
        static CurvePoint Point(int snrDb, double rate) => new(snrDb, rate, rate / 1.4125, rate * 1.4125);
        static ErrorCurve Line(double shiftDb) =>
            new([.. Enumerable.Range(0, 12).Select(snrDb => Point(snrDb, Math.Pow(10, (shiftDb - snrDb) / 2)))]);

        Estimate gain = Line(-0.3).GainOver(Line(2.2), 1e-3);
        Near.Equal(2.5, gain.Value, 1e-9);
        Near.Equal(0.3 * Math.Sqrt(2), gain.High - gain.Value, 1e-3);
        Near.Equal(2, Line(0).Slope(1e-2).Value, 1e-9);
        Verdict Judge(Expected expected, Estimate measured) => new Claim("", "", expected, measured).Verdict;
        Assert.Equal(Verdict.Holds, Judge(Expected.AtLeastDb(2), gain));
        Assert.Equal(Verdict.Undecided, Judge(Expected.AtLeastDb(2.7), gain));
        Assert.Equal(Verdict.Fails, Judge(Expected.AtLeastDb(3), gain));

        Estimate beyond = Line(9).GainOver(Line(0), 1e-3);
        Assert.Equal((Verdict.Fails, "under -4.7 dB"), (Judge(Expected.AboutDb(0), beyond), beyond.ToString()));
        Assert.Equal(Verdict.Undecided, Judge(Expected.AboutDb(0), Line(9).GainOver(Line(10), 1e-3)));
    }

    [Theory]
    [InlineData(2.5, 2.8, "fails", "fails", "holds")]
    [InlineData(2.9, 3.2, "undecided", "fails", "holds")]
    [InlineData(3.1, 3.4, "holds", "fails", "holds")]
    [InlineData(3.6, 4.4, "holds", "holds", "undecided")]
    [InlineData(5.1, 5.4, "fails", "fails", "fails")]
    public void Each_wording_has_its_own_bounds(double low, double high, string threeToFive, string four, string aboutThree)
    {
        string Judge(Expected expected) => new Claim("", "", expected, new Estimate((low + high) / 2, low, high, "dB")).VerdictName;
        Assert.Equal(threeToFive, Judge(Expected.BetweenDb(3, 5)));
        Assert.Equal(four, Judge(Expected.Db(4)));
        Assert.Equal(aboutThree, Judge(Expected.AboutDb(3)));
    }

    [Fact]
    public void A_claim_about_every_step_or_every_snr_is_judged_by_the_worst()
    {
        double[] gains = [1, 3, 2.5, 4];
        Near.Equal(-0.5, UwbCurves.LeastRise(model => Estimate.Exact(gains[model - ChannelModel.Cm1], "dB")).Value, 1e-9);

        static ErrorCurve Curve(params double[] rates) => new([.. rates.Select((rate, snr) => new CurvePoint(snr, rate, rate, rate))]);
        Near.Equal(0.5, Curve(0.1, 0.04, 0.001, 0.0003).LeastRatioTo(Curve(0.4, 0.01, 0.002, 0.0001), aboveDb: 0).Value, 1e-9);
    }

    [Fact]
    [Trait("Category", "Long")]
    public void Reproduce_writes_its_page_and_tables_and_resumes_from_its_counts()
    {
        using var scratch = new Scratch();
        Run run = scratch.Uwb("reproduce rate-one-sfbc --quick --out here/results --json").Succeeded();
        var equations = run.Json.GetProperty("claims").EnumerateArray()
            .Where(claim => claim.GetProperty("source").GetString().StartsWith("Eq.", StringComparison.Ordinal));
        Assert.NotEmpty(equations);
        Assert.All(equations, claim => Assert.Equal("holds", claim.GetProperty("verdict").GetString()));
        string page = File.ReadAllText(scratch["here/results/index.html"]);
        string claims = File.ReadAllText(scratch["here/results/claims.csv"]);
        Assert.Equal(3, page.Split("<img").Length - 1);
        Assert.Equal(run.Json.GetProperty("claims").GetArrayLength() + 1, claims.Count(c => c == '\n'));
        string figure = File.ReadAllText(scratch["here/results/rate-one-sfbc-fig3.csv"]);
        Assert.StartsWith("curve,snr_db,ber,ber_low,ber_high\nL = 1,-2,0.1", figure);

        scratch.Uwb("reproduce rate-one-sfbc --quick --out here/results").Succeeded();
        Assert.Equal(claims, File.ReadAllText(scratch["here/results/claims.csv"]));
        scratch.Uwb("reproduce sfbc --out here").Refused("rate-one-sfbc");

        // What a run of any other experiment would keep on the page, even with another seed.
        var folder = new ResultFolder(scratch["here/results"]);
        folder.KeepFinished(seed: 2);
        Assert.Equal(run.Json.GetProperty("claims").GetArrayLength(), folder.Claims.Count());

        File.WriteAllText(scratch["here/index.html"], "<title>Mine</title>");
        scratch.Uwb("reproduce --out here").Refused("index.html");
        Assert.Single(Directory.GetFiles(scratch["here"]));
    }

    private static LinkMode Uncoded(Scheme scheme, SchemeParameters parameters = default) =>
        new(scheme, Modulation.Bpsk, CodeRate.None, parameters);

    private static double Ber(LinkMode mode, ChannelSettings channel, Variant variant, double snrDb, int frames, int length = 68)
    {
        var study = new Study(new SweepFile(), quick: true, seed: 1, _ => { }, default);
        return study.Measure(study.Link(mode, length, channel) with { Variant = variant }, snrDb, new StopRule(frames)).Ber;
    }
}
