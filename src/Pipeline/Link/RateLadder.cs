using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Pipeline.Link;

/// <summary>The modes among which a link adapts, slowest first, and the SNR that each is first guessed to need.</summary>
internal static class RateLadder
{
    // 53.3, 80 and 106.7.
    private const int SpreadRates = 3;
    private const double CoherentGainDb = 5;

    // Where dstfc with two receive antennas loses half its 1024-byte frames on CM1, at each of the standard's rates.
    private static readonly double[] StandardThresholdsDb = [-3.6, -2.0, -1.3, 0.2, 1.4, 3.0, 4.3, 5.5];

    // The same under LDPC, for dstfc and for stfc. A ladder begins with the spread rates that are slower than any of these.
    private static readonly LdpcStep[] LdpcSteps =
    [
        new(Modulation.Bpsk, CodeRate.Half, DifferentialDb: -0.9, CoherentDb: -5.2),
        new(Modulation.Bpsk, CodeRate.TwoThirds, DifferentialDb: 0.8, CoherentDb: -3.1),
        new(Modulation.Bpsk, CodeRate.ThreeQuarters, DifferentialDb: 1.8, CoherentDb: -1.9),
        new(Modulation.Bpsk, CodeRate.FiveSixths, DifferentialDb: 2.9, CoherentDb: -0.6),
        new(Modulation.Qpsk, CodeRate.Half, DifferentialDb: 1.4, CoherentDb: -2.4),
        new(Modulation.Qpsk, CodeRate.TwoThirds, DifferentialDb: 3.4, CoherentDb: 0.1),
        new(Modulation.Qpsk, CodeRate.ThreeQuarters, DifferentialDb: 4.2, CoherentDb: 0.9),
        new(Modulation.Qpsk, CodeRate.FiveSixths, DifferentialDb: 5.6, CoherentDb: 2.4),
        new(Modulation.Psk8, CodeRate.TwoThirds, DifferentialDb: 6.7, CoherentDb: 3.5),
        new(Modulation.Psk8, CodeRate.ThreeQuarters, DifferentialDb: 8.0, CoherentDb: 4.8),
        new(Modulation.Psk8, CodeRate.FiveSixths, DifferentialDb: 9.2, CoherentDb: 6.3),
        new(Modulation.Qam16, CodeRate.Half, DifferentialDb: double.NaN, CoherentDb: 3.0),
        new(Modulation.Qam16, CodeRate.TwoThirds, DifferentialDb: double.NaN, CoherentDb: 5.4),
        new(Modulation.Qam16, CodeRate.ThreeQuarters, DifferentialDb: double.NaN, CoherentDb: 6.9),
        new(Modulation.Qam16, CodeRate.FiveSixths, DifferentialDb: double.NaN, CoherentDb: 8.2),
    ];

    /// <summary>The mode alone, or every rate that its scheme can carry under its outer code.</summary>
    public static LinkMode[] For(LinkMode mode, bool adapts)
    {
        if (!adapts)
            return [mode];
        if (mode.Fec == Fec.Convolutional)
            return [.. Enum.GetValues<DataRate>().Select(mode.With)];

        IEnumerable<BitFormat> formats = LdpcSteps.Select(step => new BitFormat(step.Modulation, step.Rate, Fec.Ldpc));
        IEnumerable<LinkMode> ldpc = formats.Select(bits => TryWith(mode, bits)).OfType<LinkMode>();

        // Of two modes of one speed, the one that needs less SNR.
        IEnumerable<LinkMode> best = ldpc.OrderBy(ThresholdDb).DistinctBy(step => Math.Round(step.NominalMbps, 1));
        return [.. Enum.GetValues<DataRate>()[..SpreadRates].Select(mode.With), .. best.OrderBy(step => step.NominalMbps)];
    }

    /// <summary>What takes a ladder's place for a peer that cannot decode LDPC.</summary>
    public static IReadOnlyList<LinkMode> WithoutLdpc(IReadOnlyList<LinkMode> modes)
    {
        if (modes[^1].Fec == Fec.Convolutional)
            return modes;
        if (modes.Count > 1)
            return For(modes[0], adapts: true);

        CodeRate nextLower = modes[0].CodeRate switch
        {
            CodeRate.TwoThirds => CodeRate.FiveEighths,
            CodeRate.FiveSixths => CodeRate.ThreeQuarters,
            CodeRate shared => shared,
        };
        return [modes[0].With(new BitFormat(modes[0].Modulation, nextLower, Fec.Convolutional))];
    }

    /// <summary>A guess for each mode of a ladder. A single mode needs none.</summary>
    public static double[] ThresholdsDb(IReadOnlyList<LinkMode> ladder)
    {
        // Beside LDPC's coherent figures, the spread rates are moved by what a coherent scheme gains on them.
        double gainDb = ladder[^1] is { Fec: Fec.Ldpc, Code.IsCoherent: true } ? CoherentGainDb : 0;
        return [.. ladder.Select((mode, step) => mode.Fec == Fec.Ldpc ? ThresholdDb(mode) : StandardThresholdsDb[step] - gainDb)];
    }

    private static double ThresholdDb(LinkMode mode)
    {
        LdpcStep step = Array.Find(LdpcSteps, step => step.Modulation == mode.Modulation && step.Rate == mode.CodeRate);
        return mode.Code.IsCoherent ? step.CoherentDb : step.DifferentialDb;
    }

    private static LinkMode? TryWith(LinkMode mode, BitFormat bits)
    {
        try
        {
            return mode.With(bits);
        }
        catch (ArgumentException)
        {
            // The scheme cannot carry that constellation.
            return null;
        }
    }

    private readonly record struct LdpcStep(Modulation Modulation, CodeRate Rate, double DifferentialDb, double CoherentDb);
}
