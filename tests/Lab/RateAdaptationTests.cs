using Xunit.Abstractions;

namespace Uwb.Sdr.Tests;

/// <summary>Rate adaptation against the best fixed rate, in the setting that its thresholds came from and in others.</summary>
public class RateAdaptationTests(ITestOutputHelper output)
{
    // With this set, every setting is scored, and on the steps too. That is the table in docs/link.md, and it takes minutes.
    private static readonly bool ScoresAll = Environment.GetEnvironmentVariable("UWB_SCORE_RATES") == "all";

    private static readonly double[] Steps = [15, 0, 15, 5, 10, 2.5, 7.5, 0];
    private static readonly double[] ColdStart = [2.5, 2.5];

    private static readonly Dictionary<string, RateTrial> Trials = new()
    {
        ["the thresholds' own"] = new(Scheme.Dstfc, new()),
        ["stfc"] = new(Scheme.Stfc, new()),
        ["dsiso, 1 rx"] = new(Scheme.Dsiso, new() { ReceiveAntennas = 1 }),
        ["siso, 1 rx"] = new(Scheme.Siso, new() { ReceiveAntennas = 1 }),
        ["ostfc4"] = new(Scheme.Ostfc4, new()),
        ["1 rx"] = new(Scheme.Dstfc, new() { ReceiveAntennas = 1 }),
        ["4 rx"] = new(Scheme.Dstfc, new() { ReceiveAntennas = 4 }),
        ["AWGN"] = new(Scheme.Dstfc, new() { Model = ChannelModel.Awgn }),
        ["CM4"] = new(Scheme.Dstfc, new() { Model = ChannelModel.Cm4 }),
        ["one Rayleigh tap"] = new(Scheme.Dstfc, new() { Model = ChannelModel.Rayleigh }),
        ["60 kHz of Doppler"] = new(Scheme.Dstfc, new() { DopplerHz = 60e3 }),
        ["128 bytes"] = new(Scheme.Dstfc, new(), Length: 128),
        ["3900 bytes"] = new(Scheme.Dstfc, new(), Length: 3900),
        ["LDPC"] = new(Scheme.Dstfc, new(), Fec: Fec.Ldpc),
        ["LDPC, stfc"] = new(Scheme.Stfc, new(), Fec: Fec.Ldpc),
        ["LDPC, blast"] = new(Scheme.Blast, new(), Fec: Fec.Ldpc),
    };

    private readonly Dictionary<double, double> _bestFixed = [];

    // The first needs some 3 dB less than the thresholds say, and the second some 5 dB more.
    public static TheoryData<string> Settings => ScoresAll ? [.. Trials.Keys] : ["stfc", "dsiso, 1 rx"];

    [Fact]
    public void Goodput_stays_within_a_fifth_of_the_best_fixed_rate_as_the_snr_steps()
    {
        var trial = new RateTrial(Scheme.Dstfc, new());
        foreach (double snrDb in Steps.Distinct())
            _bestFixed[snrDb] = trial.Rates[Contenders(snrDb)].Max(mode => trial.Goodputs([mode], [snrDb])[0]);
        Assert.All(Score("steps", trial, Steps).Each, share => Assert.InRange(share, 0.8, 1.15));
    }

    [Theory]
    [MemberData(nameof(Settings))]
    public void Goodput_nears_the_best_fixed_rate_in_other_settings(string setting)
    {
        RateTrial trial = Trials[setting];
        Assert.InRange(Score($"{setting}, cold start", trial, ColdStart).Overall, ScoresAll ? 0.75 : 0.9, 1.15);
        if (ScoresAll)
            Assert.InRange(Score($"{setting}, steps", trial, Steps).Overall, 0.9, 1.15);
    }

    // The other rates lose nearly every frame there, or are slower than one that loses none.
    private static Range Contenders(double snrDb) => snrDb switch
    {
        < 1 => 1..4,
        < 3 => 3..6,
        < 6 => 4..7,
        < 8 => 6..,
        _ => 7..,
    };

    // The adapting link's goodput as a share of the best fixed rate's: in each step, and over them all.
    private (double[] Each, double Overall) Score(string name, RateTrial trial, double[] steps)
    {
        foreach (double snrDb in steps.Where(snrDb => !_bestFixed.ContainsKey(snrDb)))
            _bestFixed[snrDb] = trial.BestFixedGoodput(snrDb);
        double[] adaptive = trial.Goodputs(trial.Rates, steps);
        double[] each = [.. steps.Zip(adaptive, (snrDb, mbps) => mbps / _bestFixed[snrDb])];
        double overall = adaptive.Sum() / steps.Sum(snrDb => _bestFixed[snrDb]);
        output.WriteLine($"{name}: {adaptive.Average():F0} Mbit/s, {100 * overall:F0}% of the best fixed rate's; "
            + $"by step {string.Join(", ", each.Select(share => $"{100 * share:F0}%"))}");
        return (each, overall);
    }
}
