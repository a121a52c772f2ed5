using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Lab.Experiments.Papers;

/// <summary>The set-up that the two MB-OFDM papers share.</summary>
internal static class UwbCurves
{
    public const string Method =
        "The ideal receiver in one band, with the rate-1/2 code, hard decisions, no shadowing and a new channel for each 1024-byte frame.";

    public static readonly ChannelModel[] UwbModels = [ChannelModel.Cm1, ChannelModel.Cm2, ChannelModel.Cm3, ChannelModel.Cm4];

    public static string Name(this ChannelModel model) => model.ToString().ToUpperInvariant();

    /// <summary>For "the more dispersive, the higher", which is claimed of every step and not only of the two ends.</summary>
    public static Estimate LeastRise(Func<ChannelModel, Estimate> measure) =>
        Estimate.Least(UwbModels.Zip(UwbModels[1..], (model, next) => measure(next) - measure(model)));

    public static ErrorCurve OnUwb(
        this Study study, Scheme scheme, ChannelModel model, int rx, Modulation modulation = Modulation.Qpsk, Variant? variant = null)
    {
        var mode = new LinkMode(scheme, modulation, CodeRate.Half);
        SweepSettings link = study.Link(mode, 1024, new() { Model = model, ReceiveAntennas = rx });
        StopRule rule = study.Pick(new StopRule(3200, 1600), new StopRule(160, 96));
        var scan = new Scan(FromDb: -4, StepDb: 1, ToDb: 24, Floor: 7e-5, rule);
        return study.Measure(link with { Decoder = new() { HardDecisions = true }, Variant = variant }, scan);
    }
}
