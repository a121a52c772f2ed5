using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using static Uwb.Sdr.Lab.Experiments.Expected;
using static Uwb.Sdr.Lab.Experiments.Papers.UwbCurves;

namespace Uwb.Sdr.Lab.Experiments.Papers;

/// <summary>
/// The dstfc paper takes about 3 dB as the price of having no training. This measures how much of it a better receiver
/// pays.
/// </summary>
internal static class IterativeGain
{
    public static readonly Experiment Experiment = new("iterative", "Iterative decoding of dstfc",
        "The real transmitter and receiver with TFC 1, the rate-1/2 code, 1024-byte frames and two receive antennas, "
        + "under a carrier offset of 2.6 tones and a clock offset of 30 ppm. "
        + "The claims here are this product's own goals, at 8% frame loss.",
        Run);

    private const double Loss = 0.08;

    private static ErrorCurve Measure(
        Study study, Scheme scheme, Modulation modulation, bool iterative, ChannelModel cm, double dopplerHz = 0)
    {
        var channel = new ChannelSettings
        {
            Model = cm,
            DopplerHz = dopplerHz,
            CarrierOffsetHz = 2.6 * new Waveform().ToneSpacingHz,
            ClockOffsetPpm = 30,
        };

        // Each curve starts a little below its waterfall.
        double fromDb = (scheme, iterative, modulation) switch
        {
            (Scheme.Stfc, _, _) => -0.5,
            (_, false, _) => 2.5,
            (_, _, Modulation.Qpsk) => -2.5,
            _ => -1,
        };
        SweepSettings link = study.Link(new LinkMode(scheme, modulation, CodeRate.Half), 1024, channel, tfc: 1);
        StopRule rule = study.Pick(new StopRule(800, 100), new StopRule(64, 16));
        var scan = new Scan(fromDb, StepDb: study.Pick(0.5, 1), ToDb: 12, Floor: study.Pick(0.03, Loss), rule, FigureKind.FrameLoss);
        return study.Measure(link with { Receiver = ReceiverKind.Full, Decoder = new() { Iterative = iterative } }, scan);
    }

    private static void Run(Study study)
    {
        ErrorCurve Dstfc(bool iterative, ChannelModel cm, Modulation modulation = Modulation.Qpsk, double dopplerHz = 0) =>
            Measure(study, Scheme.Dstfc, modulation, iterative, cm, dopplerHz);
        ErrorCurve Stfc(ChannelModel cm) => Measure(study, Scheme.Stfc, Modulation.Qpsk, iterative: false, cm);
        Estimate Gain(ChannelModel cm, Modulation modulation = Modulation.Qpsk, double dopplerHz = 0) =>
            Dstfc(true, cm, modulation, dopplerHz).GainOver(Dstfc(false, cm, modulation, dopplerHz), Loss);

        study.Figure("qpsk", "QPSK, rate 1/2, 2×2, the full receiver", UwbModels.Select(cm => new[]
        {
            Dstfc(true, cm).As($"dstfc, iterative, {cm.Name()}"),
            Stfc(cm).As($"stfc, {cm.Name()}"),
            Dstfc(false, cm).As($"dstfc, plain, {cm.Name()}"),
        }), FigureKind.FrameLoss);
        foreach (ChannelModel cm in UwbModels)
        {
            study.Context($"SNR that iterative dstfc needs, {cm.Name()}", Dstfc(true, cm).SnrAt(Loss));
            study.Claim("Goal", $"Iterative over plain, QPSK, {cm.Name()}", AtLeastDb(2), Gain(cm));
            study.Claim("Goal", $"Iterative dstfc over stfc with training, QPSK, {cm.Name()}",
                AtLeastDb(0), Dstfc(true, cm).GainOver(Stfc(cm), Loss));
        }

        study.Context("Iterative over plain, DCM, CM1", Gain(ChannelModel.Cm1, Modulation.Dcm));
        study.Context("Iterative over plain, DCM, CM4", Gain(ChannelModel.Cm4, Modulation.Dcm));
        study.Context("Iterative over plain, QPSK, CM1, 8580 Hz of Doppler", Gain(ChannelModel.Cm1, dopplerHz: 8580));
        study.Notes.Add("Differential encoding is recursive, so with the convolutional code it makes a serial turbo code, "
            + "which stfc is not. That is how dstfc can pass it rather than only draw level.");
    }
}
