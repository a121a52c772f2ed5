using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using static Uwb.Sdr.Lab.Expected;
using static Uwb.Sdr.Lab.UwbCurves;
using static Uwb.Sdr.Loopback.ChannelModel;
using static Uwb.Sdr.Phy.Scheme;

namespace Uwb.Sdr.Lab;

/// <summary>Tran, Mertins and Wysocki on the two codes for four antennas.</summary>
internal static class QostfcPaper
{
    public static readonly Experiment Experiment = new("qostfc", "Quasi-orthogonal space-time-frequency codes",
        Method + " With two receive antennas the metrics are added. The paper adds the channels, which would throw their diversity away.",
        study =>
        {
            At480(study);
            OverOneAntenna(study, 4, Modulation.Qpsk, 6);
            OverOneAntenna(study, 6, Modulation.Dcm, 3.1);
            study.Notes.Add("At 480 Mbit/s the two codes lie within about half a decibel: qostfc4 has the sparser constellation, and ostfc4 no interference between its points.");
            study.Notes.Add("A second receive antenna gives siso much of the diversity that four transmit antennas would, so their gain is far smaller there.");
        });

    private static void At480(Study s)
    {
        foreach (int rx in new[] { 1, 2 })
        {
            ErrorCurve Quasi(ChannelModel cm) => s.OnUwb(Qostfc4, cm, rx, Modulation.Psk8);
            ErrorCurve Orthogonal(ChannelModel cm) => s.OnUwb(Ostfc4, cm, rx, Modulation.Qam16);
            Estimate Gain(ChannelModel cm) => Quasi(cm).GainOver(Orthogonal(cm), 1e-3);
            s.Figure($"fig{1 + rx}", $"Figure {1 + rx}: 480 Mbit/s, {rx} rx", Models.Select(cm => new[]
            {
                Quasi(cm).As($"qostfc4 8PSK, {cm.Name()}"), Orthogonal(cm).As($"ostfc4 16QAM, {cm.Name()}"), s.OnUwb(Siso, cm, rx, Modulation.Psk8).As($"siso 8PSK, {cm.Name()}"),
            }));
            s.Claim($"Fig. {1 + rx}", $"qostfc4 over ostfc4 at BER 1e-3, CM1, {rx} rx", Above(0, "qostfc4 is better"), Gain(Cm1));
            s.Claim($"Fig. {1 + rx}", $"That gain in CM4, less that in CM1, {rx} rx", Above(0, "larger"), Gain(Cm4) - Gain(Cm1));
            s.Claim($"Fig. {1 + rx}", $"BER of qostfc4 over that of ostfc4 at 3 dB, CM1, {rx} rx", new Expected("a little more below 4 dB", 1, 1.5), Quasi(Cm1).RateAt(3) / Orthogonal(Cm1).RateAt(3));
            IEnumerable<double> Above4Db(ErrorCurve curve) => curve.Points.Where(point => point is { X: > 4, Rate: > 0 }).Select(point => point.X);
            s.Claim($"Fig. {1 + rx}", $"BER of ostfc4 over that of qostfc4, the least at any SNR above 4 dB, CM1, {rx} rx", Above(1, "qostfc4 is better"),
                Estimate.Least(Above4Db(Quasi(Cm1)).Intersect(Above4Db(Orthogonal(Cm1))).Select(snrDb => Orthogonal(Cm1).RateAt(snrDb) / Quasi(Cm1).RateAt(snrDb))));
        }
    }

    private static void OverOneAntenna(Study s, int firstFigure, Modulation modulation, double claimedDb)
    {
        string name = Names.Of(modulation).ToUpperInvariant();
        foreach ((int rx, int figure) in new[] { (1, firstFigure), (2, firstFigure + 1) })
        {
            s.Figure($"fig{figure}", $"Figure {figure}: {name}, 320 Mbit/s, {rx} rx",
                Models.Select(cm => new[] { Qostfc4, Siso }.Select(scheme => s.OnUwb(scheme, cm, rx, modulation).As($"{Names.Of(scheme)}, {cm.Name()}"))));
            foreach (ChannelModel cm in new[] { Cm1, Cm4 })
            {
                s.Claim($"Fig. {figure}", $"qostfc4 over siso at BER 1e-4, {name}, {cm.Name()}, {rx} rx", AtLeastDb(claimedDb),
                    s.OnUwb(Qostfc4, cm, rx, modulation).GainOver(s.OnUwb(Siso, cm, rx, modulation), 1e-4));
            }
        }
    }
}
