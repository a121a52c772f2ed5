using Uwb.Sdr.Lab.Experiments.Models;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using static System.FormattableString;
using static Uwb.Sdr.Lab.Experiments.Expected;

namespace Uwb.Sdr.Lab.Experiments.Papers;

/// <summary>The decision-feedback paper: Liu and Wang on decoding the differential Alamouti code in fast fading.</summary>
internal static class DecisionFeedbackPaper
{
    public static readonly Experiment Experiment = new("decision-feedback", "Multiple-symbol decision-feedback decoding",
        "Uncoded QPSK from two antennas to one, with Jakes fading and the SNR of a tone. "
        + "The decoder knows the Doppler and the SNR. The paper's text gives no numbers, "
        + "so a floor counts as lowered if it is at least halved, and a loss as negligible if the BER is at most doubled. "
        + "A chain starts afresh every 82 blocks.",
        Run);

    private const double TopDb = 40;

    // Bd·T: the greatest Doppler shift times a symbol's duration.
    private static readonly double[] Dopplers = [0.003, 0.0075, 0.01];
    private static readonly ToneModel Held = ToneModel.Flat with { HeldOverBlocks = true };

    private static ErrorCurve Measure(Study study, ToneModel model, double dopplerPerSymbol, int memory, Scheme scheme = Scheme.Dstfc)
    {
        var channel = new ChannelSettings
        {
            Model = ChannelModel.Rayleigh,
            Taps = model.IndependentTones ? 1 : 3,
            ReceiveAntennas = 1,
            DopplerHz = Math.Round(dopplerPerSymbol * Numerology.StandardBandRateHz / Numerology.SlotSamples),
        };
        var mode = new LinkMode(scheme, Modulation.Qpsk, CodeRate.None);
        SweepSettings link = study.Link(mode, 4046, channel) with { Decoder = new() { Memory = memory }, Variant = model.ToVariant() };
        StopRule rule = study.Pick(new StopRule(6000, model.IndependentTones ? 400 : 1500), new StopRule(320, 64));
        return study.Measure(link, new Scan(FromDb: 0, StepDb: 5, TopDb, Floor: 0, rule));
    }

    private static void Compare(Study study, int figure, string name, ToneModel model, double doppler)
    {
        ErrorCurve single = Measure(study, model with { HeldOverBlocks = false }, doppler, memory: 2, Scheme.Dsiso);
        ErrorCurve plain = Measure(study, model, doppler, memory: 2);
        ErrorCurve fedBack = Measure(study, model, doppler, memory: 4);
        ErrorCurve between = Measure(study, model, doppler, memory: 3);
        string source = $"Fig. {figure}";
        string setting = Invariant($"{name}, Bd·T = {doppler}");
        study.Figure($"fig{figure}", $"Figure {figure}: {setting}",
            single.As("one antenna"), plain.As("memory 2"), between.As("memory 3"), fedBack.As("memory 4"));
        study.Claim(source, $"BER with memory 2 over that with memory 4 at 40 dB, {setting}",
            Above(2, "a lower floor"), plain.RateAt(TopDb) / fedBack.RateAt(TopDb));
        if (model == Held)
        {
            study.Claim(source, $"BER from one antenna over that from two at 25 dB, {setting}",
                Above(1, "two are better"), single.RateAt(25) / plain.RateAt(25));
        }

        if (model != ToneModel.Flat)
            return;
        foreach (double snrDb in new[] { 30, TopDb })
        {
            study.Claim(source, Invariant($"BER with fading per symbol over per block at {snrDb} dB, memory 4, Bd·T = {doppler}"),
                new Expected("negligible loss", 0, 2), fedBack.RateAt(snrDb) / Measure(study, Held, doppler, memory: 4).RateAt(snrDb));
        }
    }

    private static void Run(Study study)
    {
        (int FirstFigure, string Name, ToneModel Model)[] cases =
        [
            (2, "flat, fading per block", Held),
            (5, "flat, fading per symbol", ToneModel.Flat),
            (9, "OFDM over three taps", ToneModel.Consecutive),
        ];
        foreach ((int firstFigure, string name, ToneModel model) in cases)
        {
            foreach ((int i, double doppler) in Dopplers.Index())
                Compare(study, firstFigure + i, name, model, doppler);
        }

        (string, ToneModel, int)[] floors = [("block", Held, 2), ("block", Held, 3), ("symbol", ToneModel.Flat, 3)];
        foreach ((string name, ToneModel model, int memory) in floors)
        {
            Estimate ber = Measure(study, model, 0.01, memory).RateAt(TopDb);
            study.Context($"BER at 40 dB with memory {memory}, flat, fading per {name}, Bd·T = 0.01", ber);
        }

        study.Notes.Add("Feedback predicts the channel from one block to the next. "
            + "A change within a block makes its two points interfere, which no prediction removes, "
            + "so fading per symbol leaves a floor.");
    }
}
