using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Pipeline;
using static Uwb.Sdr.Lab.Experiments.Expected;

namespace Uwb.Sdr.Lab.Experiments.Papers;

/// <summary>The case that the dstfc paper makes for a differential code and never measures: a rotor at 250 m/s in the top band.</summary>
internal static class DopplerThroughput
{
    public static readonly Experiment Experiment = new("doppler", "Throughput of dstfc and stfc as the channel moves",
        "The real transmitter and receiver at rate 320 in the 10.296 GHz band, on CM1 with two receive antennas. "
        + "Throughput counts good payloads against the time of whole frames and six idle symbols between them. "
        + "The product's stfc follows the channel through a frame; "
        + "\"training only\" keeps the estimate from its start, as the paper assumes.",
        Run);

    // The Doppler shift of 250 m/s at 10.296 GHz.
    private const double ExampleHz = 8580;

    private static readonly Variant TrainingOnly = new("training only",
        settings => new FullLink(settings with { Decoder = settings.Decoder with { HoldsTraining = true } }));
    private static readonly int[] Lengths = [100, 1024, 4095];

    private static Estimate Mbps(Study study, Scheme scheme, int length, double snrDb, double dopplerHz, Variant? variant = null)
    {
        var mode = new LinkMode(scheme, DataRate.Mbps320);
        SweepSettings link = study.Link(mode, length, new() { DopplerHz = dopplerHz }, tfc: 6, bandGroup: 5);
        SweepSettings settings = link with { Receiver = ReceiverKind.Full, Variant = variant };
        ErrorCounts counts = study.Measure(settings, snrDb, study.Pick(new StopRule(640, 320), new StopRule(64, 32)));
        int slots = settings.Mode.Layout(length, new Waveform(tfc: 6)).Slots + Transmitter.DefaultGapSymbols;
        double losslessMbps = 8e-6 * length * Numerology.StandardBandRateHz / (slots * Numerology.SlotSamples);
        double Delivered(double loss) => losslessMbps * (1 - loss);
        return new Estimate(Delivered(counts.Per), Delivered(counts.PerInterval.High), Delivered(counts.PerInterval.Low), "Mbit/s");
    }

    private static void Run(Study study)
    {
        double[] dopplers = [.. Enumerable.Range(-3, 9).Select(octave => ExampleHz * Math.Pow(2, octave))];
        (string Name, Scheme Scheme, Variant? Variant)[] links =
            [("dstfc", Scheme.Dstfc, null), ("stfc", Scheme.Stfc, null), ("stfc, training only", Scheme.Stfc, TrainingOnly)];
        foreach (int snrDb in new[] { 10, 4 })
        {
            Curve Curve(int length, (string Name, Scheme Scheme, Variant? Variant) link)
            {
                CurvePoint Point(double dopplerHz)
                {
                    Estimate rate = Mbps(study, link.Scheme, length, snrDb, dopplerHz, link.Variant);
                    return new CurvePoint(dopplerHz, rate.Value, rate.Low, rate.High);
                }

                return new($"{link.Name}, {length} bytes", [.. dopplers.Select(Point)]);
            }

            IEnumerable<IEnumerable<Curve>> byLength = Lengths.Select(length => links.Select(link => Curve(length, link)));
            study.Figure($"{snrDb}db", $"Throughput at {snrDb} dB", byLength, FigureKind.Throughput);
            foreach (int length in Lengths)
            {
                Estimate Lead(double hertz, Variant? variant = null) =>
                    Mbps(study, Scheme.Dstfc, length, snrDb, hertz) - Mbps(study, Scheme.Stfc, length, snrDb, hertz, variant);
                study.Claim("Example 2", $"dstfc less stfc with training only at 8580 Hz, {snrDb} dB, {length} bytes",
                    Above(0, "dstfc delivers more"), Lead(ExampleHz, TrainingOnly));
                study.Context("The same, with a stfc that follows the channel", Lead(ExampleHz));
                if (snrDb == 10 && length == Lengths[^1])
                    study.Context($"dstfc less stfc at 68.6 kHz, {snrDb} dB, {length} bytes", Lead(8 * ExampleHz));
            }
        }

        study.Notes.Add("With SNR to spare, dstfc leads by the training that it saves. "
            + "Near its threshold it pays about 3 dB, and stfc leads. "
            + "A stfc receiver that keeps its training estimate loses long frames at the paper's Doppler; "
            + "one that follows the channel holds well past it.");
    }
}
