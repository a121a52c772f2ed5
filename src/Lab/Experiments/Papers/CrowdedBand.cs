using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using static System.FormattableString;

namespace Uwb.Sdr.Lab.Experiments.Papers;

/// <summary>The papers take all noise to be white. This measures what other users of the band cost, with and without suppression.</summary>
internal static class CrowdedBand
{
    public static readonly Experiment Experiment = new("interference", "Frame loss under interference",
        "The real transmitter and receiver with dstfc and 1024-byte frames, on CM1 at 15 dB of SNR: rate 320 with TFC 5 at oversample 2, "
        + "but rate 53.3 with TFC 1 for the jammed band. The signal meets a new channel in each frame. "
        + "After every 16 frames the interferer gets a new one and the receiver starts afresh, "
        + "so the intervals, which take frames as independent, are somewhat narrow. "
        + "The claims here are this product's own goals.",
        Run);

    private const double SnrDb = 15;
    private const double LowestSirDb = -50;
    private const double HighestSirDb = 25;
    private const double GoalLossPercent = 5;

    private static readonly (string Name, string Title, Case[] Cases)[] Figures =
    [
        ("narrow", "Narrow interferers, 1 rx",
        [
            new("One tone", 1, -30, ["tone"]),

            // On a pilot, on a data tone, and between two.
            new("Three tones", 1, -30, ["tone:at=-35", "tone:at=9", "tone:at=41.3"]),
            new("Drifting tone", 1, -10, ["drifting"]),
            new("Five tones wide", 1, -20, ["narrow"]),
        ]),
        ("wide", "One source over the whole band, 2 rx",
        [
            new("Steady noise", 2, -30, ["noise"]) { AtEveryLevel = true },
            new("Bursts of noise", 2, -30, ["noise:duty=0.5,length=50"]) { AtEveryLevel = true },
        ]),
        ("other", "A neighbour, impulses and a jammed band, 1 rx",
        [
            new("Neighbour", 1, -40, ["neighbour"]),
            new("Impulses", 1, -30, ["impulse"]),
            new("Jammed band", 1, -20, ["jammer"]) { Hops = true },
        ]),
    ];

    private static void Run(Study study)
    {
        foreach ((string name, string title, Case[] cases) in Figures)
            study.Figure(name, title, [.. cases.Select(each => Compare(study, each))], FigureKind.FrameLossBySir);
    }

    private static Curve[] Compare(Study study, Case tried)
    {
        List<CurvePoint> on = Measure(study, tried, suppresses: true);
        List<CurvePoint> off = Measure(study, tried, suppresses: false);
        Estimate Loss(List<CurvePoint> points)
        {
            CurvePoint point = tried.AtEveryLevel
                ? points.Where(point => point.X >= tried.GoalSirDb).MaxBy(point => point.Rate)
                : points.Find(point => point.X == tried.GoalSirDb);
            return new Estimate(100 * point.Rate, 100 * point.Low!.Value, 100 * point.High!.Value, "%");
        }

        string quantity = Invariant($"{tried.Label}, {tried.Antennas} rx: ")
            + Invariant($"{(tried.AtEveryLevel ? "the worst frame loss down to" : "frame loss at")} an SIR of {tried.GoalSirDb} dB");
        study.Claim("Goal", quantity, new Expected(Invariant($"at most {GoalLossPercent} %"), 0, GoalLossPercent), Loss(on));
        study.Context("The same with suppression off", Loss(off));
        return [new Curve($"{tried.Label}, suppression on", on), new Curve($"{tried.Label}, suppression off", off)];
    }

    private static List<CurvePoint> Measure(Study study, Case tried, bool suppresses)
    {
        var mode = new LinkMode(Scheme.Dstfc, tried.Hops ? DataRate.Mbps53 : DataRate.Mbps320);
        Waveform waveform = tried.Hops ? new(tfc: 1) : new(tfc: 5, oversample: 2);
        Interferer[] interferers = [.. tried.Interferers.Select(Interferer.Parse)];
        var channel = new ChannelSettings { Seed = study.Seed, ReceiveAntennas = tried.Antennas, Interferers = interferers };
        var settings = new SweepSettings(mode, 1024, waveform.ToStream(mode.TransmitAntennas), channel)
        {
            Receiver = ReceiverKind.Full,
            Decoder = new() { SuppressesInterference = suppresses },
        };

        // A hopping frame at the lowest rate has ten times the samples.
        long frames = tried.Hops ? study.Pick(96, 16) : study.Pick(320, 32);
        var points = new List<CurvePoint>();
        for (double sirDb = LowestSirDb; sirDb <= HighestSirDb; sirDb += study.Pick(5, 10))
        {
            ErrorCounts counts = study.Measure(settings.AtSir(sirDb), SnrDb, new StopRule(frames, FrameErrors: frames / 2));
            points.Add(new CurvePoint(sirDb, counts.Per, counts.PerInterval.Low, counts.PerInterval.High));
        }

        return points;
    }

    private sealed record Case(string Label, int Antennas, double GoalSirDb, string[] Interferers)
    {
        /// <summary>The goal holds for every weaker interferer too, which may be harder to learn.</summary>
        public bool AtEveryLevel { get; init; }

        public bool Hops { get; init; }
    }
}
