using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using static Uwb.Sdr.Lab.Experiments.Expected;
using static Uwb.Sdr.Lab.Experiments.Papers.UwbCurves;
using static Uwb.Sdr.Loopback.ChannelModel;
using static Uwb.Sdr.Phy.Scheme;

namespace Uwb.Sdr.Lab.Experiments.Papers;

/// <summary>The qostfc paper: Tran, Mertins and Wysocki on the two codes for four antennas.</summary>
internal static class QostfcPaper
{
    public static readonly Experiment Experiment = new("qostfc", "Quasi-orthogonal space-time-frequency codes",
        Method + " With two receive antennas the metrics are added. The paper adds the channels, which would throw their diversity away.",
        study =>
        {
            At480(study);
            OverOneAntenna(study, 4, Modulation.Qpsk, 6);
            OverOneAntenna(study, 6, Modulation.Dcm, 3.1);
            study.Notes.Add("At 480 Mbit/s the two codes lie within about half a decibel: qostfc4 has the sparser constellation, "
                + "and ostfc4 no interference between its points.");
            study.Notes.Add("A second receive antenna gives siso much of the diversity that four transmit antennas would, "
                + "so their gain is far smaller there.");
        });

    private static void At480(Study study)
    {
        foreach (int rx in new[] { 1, 2 })
        {
            ErrorCurve Quasi(ChannelModel cm) => study.OnUwb(Qostfc4, cm, rx, Modulation.Psk8);
            ErrorCurve Orthogonal(ChannelModel cm) => study.OnUwb(Ostfc4, cm, rx, Modulation.Qam16);
            Estimate Gain(ChannelModel cm) => Quasi(cm).GainOver(Orthogonal(cm), 1e-3);
            study.Figure($"fig{1 + rx}", $"Figure {1 + rx}: 480 Mbit/s, {rx} rx", UwbModels.Select(cm => new[]
            {
                Quasi(cm).As($"qostfc4 8PSK, {cm.Name()}"),
                Orthogonal(cm).As($"ostfc4 16QAM, {cm.Name()}"),
                study.OnUwb(Siso, cm, rx, Modulation.Psk8).As($"siso 8PSK, {cm.Name()}"),
            }));

            string source = $"Fig. {1 + rx}";
            study.Claim(source, $"qostfc4 over ostfc4 at BER 1e-3, CM1, {rx} rx", Above(0, "qostfc4 is better"), Gain(Cm1));
            study.Claim(source, $"That gain's least rise from one model to the next, CM1 to CM4, {rx} rx",
                Above(0, "it rises with dispersion"), LeastRise(Gain));
            study.Context($"That gain in CM4, less that in CM1, {rx} rx", Gain(Cm4) - Gain(Cm1));
            study.Claim(source, $"BER of qostfc4 over that of ostfc4 at 3 dB, CM1, {rx} rx",
                new Expected("negligibly more below 4 dB (up to 1.5×)", 1, 1.5), Quasi(Cm1).RateAt(3) / Orthogonal(Cm1).RateAt(3));
            study.Claim(source, $"BER of ostfc4 over that of qostfc4, the least at any SNR above 4 dB, CM1, {rx} rx",
                Above(1, "qostfc4 is better"), Orthogonal(Cm1).LeastRatioTo(Quasi(Cm1), aboveDb: 4));
        }
    }

    // The paper says "at least" of figures that show all four models.
    private static void OverOneAntenna(Study study, int firstFigure, Modulation modulation, double claimedDb)
    {
        string name = ModeNames.Of(modulation).ToUpperInvariant();
        foreach ((int rx, int figure) in new[] { (1, firstFigure), (2, firstFigure + 1) })
        {
            ErrorCurve Quasi(ChannelModel cm) => study.OnUwb(Qostfc4, cm, rx, modulation);
            ErrorCurve Single(ChannelModel cm) => study.OnUwb(Siso, cm, rx, modulation);
            study.Figure($"fig{figure}", $"Figure {figure}: {name}, 320 Mbit/s, {rx} rx",
                UwbModels.Select(cm => new[] { Quasi(cm).As($"qostfc4, {cm.Name()}"), Single(cm).As($"siso, {cm.Name()}") }));
            foreach (ChannelModel cm in UwbModels)
            {
                study.Claim($"Fig. {figure}", $"qostfc4 over siso at BER 1e-4, {name}, {cm.Name()}, {rx} rx",
                    AtLeastDb(claimedDb), Quasi(cm).GainOver(Single(cm), 1e-4));
            }
        }
    }
}
