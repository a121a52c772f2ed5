using Uwb.Sdr.Lab.Experiments.Models;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using static Uwb.Sdr.Lab.Experiments.Expected;
using static Uwb.Sdr.Lab.Experiments.Papers.UwbCurves;
using static Uwb.Sdr.Loopback.ChannelModel;
using static Uwb.Sdr.Phy.Scheme;

namespace Uwb.Sdr.Lab.Experiments.Papers;

/// <summary>The dstfc paper: Tran, Mertins and Wysocki on the differential Alamouti code over MB-OFDM.</summary>
internal static class DstfcPaper
{
    public static readonly Experiment Experiment = new("dstfc", "Differential space-time-frequency codes for MB-OFDM UWB",
        Method + " The paper does not define its 64-point symbol; here it has 50 data tones across the same band, and the same 37 zeros.",
        study =>
        {
            Baselines(study);
            Dispersion(study);
            Slopes(study);
            Dcm(study);
            Coherence(study);
            FftSize(study);
        });

    private static readonly Scheme[] Systems = [Dstfc, Dsiso, Siso, Stfc];
    private static readonly Expected SameSlope = new("the same", 0.75, 1.25);

    private static void Baselines(Study study)
    {
        foreach (int rx in new[] { 1, 2 })
        {
            study.Figure($"fig{2 + rx}", $"Figure {2 + rx}: QPSK, {rx} rx",
                UwbModels.Select(cm => Systems.Select(scheme => study.OnUwb(scheme, cm, rx).As($"{ModeNames.Of(scheme)}, {cm.Name()}"))));
        }

        Estimate Gain(Scheme over, ChannelModel cm, int rx, double ber) =>
            study.OnUwb(Dstfc, cm, rx).GainOver(study.OnUwb(over, cm, rx), ber);
        study.Claim("Fig. 3", "dstfc over dsiso at BER 1e-2, CM1, 1 rx", AboutDb(3.5), Gain(Dsiso, Cm1, 1, 1e-2));
        study.Claim("Fig. 3", "That gain's least rise from one model to the next, CM1 to CM4", Above(0, "it rises with dispersion"),
            LeastRise(cm => Gain(Dsiso, cm, 1, 1e-2)));
        study.Context("That gain in CM4, less that in CM1", Gain(Dsiso, Cm4, 1, 1e-2) - Gain(Dsiso, Cm1, 1, 1e-2));
        study.Claim("Fig. 3", "BER of siso over that of dstfc, the least at any SNR above 10 dB, CM1, 1 rx", Above(1, "dstfc is better"),
            study.OnUwb(Siso, Cm1, 1).LeastRatioTo(study.OnUwb(Dstfc, Cm1, 1), aboveDb: 10));
        study.Claim("Fig. 3", "dstfc over siso at BER 1e-3, CM1, 1 rx", Db(2.5), Gain(Siso, Cm1, 1, 1e-3));
        study.Claim("Fig. 4", "dstfc over dsiso at BER 1e-4, CM1, 2 rx", AtLeastDb(4.5), Gain(Dsiso, Cm1, 2, 1e-4));
        study.Claim("Fig. 4", "dstfc over siso at BER 1e-4, CM1, 2 rx", Above(0, "dstfc is better"), Gain(Siso, Cm1, 2, 1e-4));
        study.Context("stfc over siso at BER 1e-4, CM1, 2 rx", study.OnUwb(Stfc, Cm1, 2).GainOver(study.OnUwb(Siso, Cm1, 2), 1e-4));
        study.Notes.Add("With two receive antennas, a second transmit antenna gains less (stfc over siso) "
            + "than differential detection costs, so dstfc stays behind siso.");
    }

    private static void Dispersion(Study study)
    {
        foreach ((ChannelModel cm, ChannelModel next) in UwbModels.Zip(UwbModels[1..]))
        {
            study.Claim("Sec. V-C", $"dstfc in {cm.Name()} over {next.Name()} at BER 1e-3, 1 rx", Above(0, "more dispersion is worse"),
                study.OnUwb(Dstfc, cm, 1).GainOver(study.OnUwb(Dstfc, next, 1), 1e-3));
        }

        study.Notes.Add("The antenna pairs share their first arrival, as antennas centimetres apart do. Dispersion brings diversity "
            + "as well as echoes, and only echoes that outlast the padding do harm. In CM4 they can, for one antenna as for two.");
    }

    private static void Slopes(Study study)
    {
        Estimate Slope(Scheme scheme, ChannelModel cm) => study.OnUwb(scheme, cm, 2).Slope(1e-1);
        (Scheme Scheme, double[] Slopes)[] table = [(Dsiso, [0.65, 0.71, 0.82, 1.18]), (Dstfc, [0.47, 0.53, 0.59, 0.76])];
        foreach ((Scheme scheme, double[] slopes) in table)
        {
            foreach ((ChannelModel cm, double claimed) in UwbModels.Zip(slopes))
            {
                study.Claim("Table IV", $"{ModeNames.Of(scheme)} from BER 1e-1 to 1e-2, {cm.Name()}, 2 rx",
                    Within(claimed, 0.25, "dB/decade"), Slope(scheme, cm));
            }
        }

        study.Context("dstfc from BER 1e-1 to 1e-2, AWGN, 2 rx", Slope(Dstfc, Awgn));
        study.Claim("Table IV", "Slope of dsiso less that of dstfc, the least of CM1 to CM4", Above(0, "dstfc is steeper"),
            Estimate.Least(UwbModels.Select(cm => Slope(Dsiso, cm) - Slope(Dstfc, cm))));
        Estimate Flattening(Scheme scheme) => Slope(scheme, Cm4) - Slope(scheme, Cm1);
        study.Claim("Table IV", "Slope in CM4 less that in CM1, for dsiso less for dstfc", Above(0, "dstfc suffers less"),
            Flattening(Dsiso) - Flattening(Dstfc));
        study.Notes.Add("Table IV's slopes are steeper than this convolutional code is with no fading at all (the AWGN row), "
            + "so no amount of diversity could give them.");
    }

    private static void Dcm(Study study)
    {
        Estimate Gain(Scheme scheme, int rx) => study.OnUwb(scheme, Cm1, rx, Modulation.Dcm).GainOver(study.OnUwb(scheme, Cm1, rx), 1e-4);
        foreach ((int rx, double claimed) in new[] { (1, 6), (2, 2.5) })
        {
            study.Figure($"fig{4 + rx}", $"Figure {4 + rx}: dstfc, {rx} rx", UwbModels.Select(cm => new[]
            {
                study.OnUwb(Dstfc, cm, rx, Modulation.Dcm).As($"DCM, {cm.Name()}"),
                study.OnUwb(Dstfc, cm, rx).As($"QPSK, {cm.Name()}"),
            }));
            study.Claim($"Fig. {4 + rx}", $"DCM over QPSK under dstfc at BER 1e-4, CM1, {rx} rx", AboutDb(claimed), Gain(Dstfc, rx));
        }

        study.Context("DCM over QPSK under siso at BER 1e-4, CM1, 1 rx", Gain(Siso, 1));
        study.Notes.Add("The MUX puts both halves of a DCM pair on one tone, where they meet the same fade. "
            + "DCM is then a rotation of QPSK and adds no diversity. Under siso its halves are 50 tones apart.");
    }

    private static void Coherence(Study study)
    {
        foreach ((int figure, ChannelModel cm) in new[] { (7, Cm1), (8, Cm3) })
        {
            study.Figure($"fig{figure}", $"Figure {figure}: QPSK, {cm.Name()}, 1 rx",
                [.. Systems.Select(scheme => study.OnUwb(scheme, cm, 1).As(ModeNames.Of(scheme)))]);
            foreach ((Scheme coherent, Scheme differential) in new[] { (Siso, Dsiso), (Stfc, Dstfc) })
            {
                ErrorCurve with = study.OnUwb(coherent, cm, 1);
                ErrorCurve without = study.OnUwb(differential, cm, 1);
                study.Claim($"Fig. {figure}", $"{ModeNames.Of(coherent)} over {ModeNames.Of(differential)} at BER 1e-2, {cm.Name()}",
                    Db(3), with.GainOver(without, 1e-2));
                study.Claim($"Fig. {figure}",
                    $"Slope of {ModeNames.Of(differential)} over that of {ModeNames.Of(coherent)} from BER 1e-2 to 1e-3, {cm.Name()}",
                    SameSlope, without.Slope(1e-2) / with.Slope(1e-2));
            }
        }
    }

    private static void FftSize(Study study)
    {
        ErrorCurve Short(ChannelModel cm, int rx) => study.OnUwb(Dstfc, cm, rx, variant: HalfSizeSymbols.Variant);
        foreach ((int figure, ChannelModel cm) in new[] { (9, Cm1), (10, Cm3) })
        {
            study.Figure($"fig{figure}", $"Figure {figure}: dstfc, QPSK, {cm.Name()}", Enumerable.Range(1, 2).Select(rx => new[]
            {
                study.OnUwb(Dstfc, cm, rx).As($"128 points, {rx} rx"),
                Short(cm, rx).As($"64 points, {rx} rx"),
            }));
            study.Claim($"Fig. {figure}", $"BER with 64 points over that with 128 at 11 dB, {cm.Name()}, 1 rx",
                Above(1, "128 is better"), Short(cm, 1).RateAt(11) / study.OnUwb(Dstfc, cm, 1).RateAt(11));
            study.Claim($"Fig. {figure}", $"Slope of 64 points and 2 rx over that of 128 and 1 rx, from BER 1e-2 to 1e-3, {cm.Name()}",
                SameSlope, Short(cm, 2).Slope(1e-2) / study.OnUwb(Dstfc, cm, 1).Slope(1e-2));
        }

        study.Notes.Add("The transform's size matters only through echoes that outlast the padding. Diversity comes from the antennas, "
            + "the channel's taps and the code, so a second antenna steepens a curve and a longer transform does not.");
    }
}
