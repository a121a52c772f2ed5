using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using static Uwb.Sdr.Lab.Experiments.Expected;
using static Uwb.Sdr.Lab.Experiments.Papers.UwbCurves;

namespace Uwb.Sdr.Lab.Experiments.Papers;

/// <summary>The main paper takes about 3 dB as the price of having no training. This measures how much of it a better receiver pays.</summary>
internal static class IterativeGain
{
    public static readonly Experiment Experiment = new("iterative", "Iterative decoding of dstfc",
        "The real transmitter and receiver with TFC 1, the rate-1/2 code, 1024-byte frames and two receive antennas, under a carrier offset of 2.6 tones and a clock offset of 30 ppm. "
        + "The claims here are this product's own goals, at 8% frame loss.",
        Run);

    private const double Loss = 0.08;

    private static ErrorCurve Measure(Study s, Scheme scheme, Modulation modulation, bool iterative, ChannelModel cm, double dopplerHz = 0)
    {
        var channel = new ChannelSettings { Model = cm, DopplerHz = dopplerHz, CarrierOffsetHz = 2.6 * new Waveform().ToneSpacingHz, ClockOffsetPpm = 30 };
        double fromDb = scheme == Scheme.Stfc ? -0.5 : !iterative ? 2.5 : modulation == Modulation.Qpsk ? -2.5 : -1;
        return s.Measure(
            s.Link(new LinkMode(scheme, modulation, CodeRate.Half), 1024, channel, tfc: 1) with { Receiver = ReceiverKind.Full, Decoder = new() { Iterative = iterative } },
            new Scan(fromDb, s.Pick(0.5, 1), 12, s.Pick(0.03, Loss), s.Pick(new StopRule(800, 100), new StopRule(64, 16)), FigureKind.FrameLoss));
    }

    private static void Run(Study s)
    {
        ErrorCurve Dstfc(bool iterative, ChannelModel cm, Modulation modulation = Modulation.Qpsk, double dopplerHz = 0) => Measure(s, Scheme.Dstfc, modulation, iterative, cm, dopplerHz);
        ErrorCurve Stfc(ChannelModel cm) => Measure(s, Scheme.Stfc, Modulation.Qpsk, iterative: false, cm);
        Estimate Gain(ChannelModel cm, Modulation modulation = Modulation.Qpsk, double dopplerHz = 0) => Dstfc(true, cm, modulation, dopplerHz).GainOver(Dstfc(false, cm, modulation, dopplerHz), Loss);

        s.Figure("qpsk", "QPSK, rate 1/2, 2×2, the full receiver", UwbModels.Select(cm => new[]
        {
            Dstfc(true, cm).As($"dstfc, iterative, {cm.Name()}"), Stfc(cm).As($"stfc, {cm.Name()}"), Dstfc(false, cm).As($"dstfc, plain, {cm.Name()}"),
        }), FigureKind.FrameLoss);
        foreach (ChannelModel cm in UwbModels)
        {
            s.Context($"SNR that iterative dstfc needs, {cm.Name()}", Dstfc(true, cm).SnrAt(Loss));
            s.Claim("Goal", $"Iterative over plain, QPSK, {cm.Name()}", AtLeastDb(2), Gain(cm));
            s.Claim("Goal", $"Iterative dstfc over stfc with training, QPSK, {cm.Name()}", AtLeastDb(0), Dstfc(true, cm).GainOver(Stfc(cm), Loss));
        }

        s.Context("Iterative over plain, DCM, CM1", Gain(ChannelModel.Cm1, Modulation.Dcm));
        s.Context("Iterative over plain, DCM, CM4", Gain(ChannelModel.Cm4, Modulation.Dcm));
        s.Context("Iterative over plain, QPSK, CM1, 8580 Hz of Doppler", Gain(ChannelModel.Cm1, dopplerHz: 8580));
        s.Notes.Add("Differential encoding is recursive, so with the convolutional code it makes a serial turbo code, which stfc is not. That is how dstfc can pass it rather than only draw level.");
    }
}
