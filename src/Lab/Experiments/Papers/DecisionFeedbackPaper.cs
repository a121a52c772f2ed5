using Uwb.Sdr.Lab.Experiments.Models;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using static System.FormattableString;
using static Uwb.Sdr.Lab.Experiments.Expected;

namespace Uwb.Sdr.Lab.Experiments.Papers;

/// <summary>Decision-feedback decoding of the differential Alamouti code in fast fading.</summary>
internal static class DecisionFeedbackPaper
{
    public static readonly Experiment Experiment = new("decision-feedback", "Multiple-symbol decision-feedback decoding",
        "Uncoded QPSK from two antennas to one, with Jakes fading and the SNR of a tone. The decoder knows the Doppler and the SNR. The paper's text gives no numbers, "
        + "so a floor counts as lowered if it is at least halved, and a loss as negligible if the BER is at most doubled. A chain starts afresh every 82 blocks.",
        Run);

    private const double TopDb = 40;
    private static readonly double[] Dopplers = [0.003, 0.0075, 0.01];

    private static ErrorCurve Measure(Study s, ToneModel model, double dopplerPerSymbol, int memory, Scheme scheme = Scheme.Dstfc)
    {
        var channel = new ChannelSettings
        {
            Model = ChannelModel.Rayleigh,
            Taps = model.IndependentTones ? 1 : 3,
            ReceiveAntennas = 1,
            DopplerHz = Math.Round(dopplerPerSymbol * Numerology.StandardBandRateHz / Numerology.SlotSamples),
        };
        return s.Measure(
            s.Link(new LinkMode(scheme, Modulation.Qpsk, CodeRate.None), 4046, channel) with { Decoder = new() { Memory = memory }, Variant = model.ToVariant() },
            new Scan(0, 5, TopDb, 0, s.Pick(new StopRule(6000, model.IndependentTones ? 400 : 1500), new StopRule(320, 64))));
    }

    private static void Run(Study s)
    {
        ToneModel held = ToneModel.Flat with { HeldOverBlocks = true };
        (int First, string Name, ToneModel Model)[] cases = [(2, "flat, fading per block", held), (5, "flat, fading per symbol", ToneModel.Flat), (9, "OFDM over three taps", ToneModel.Consecutive)];
        foreach ((int first, string name, ToneModel model) in cases)
        {
            foreach ((int i, double doppler) in Dopplers.Index())
            {
                ErrorCurve single = Measure(s, model with { HeldOverBlocks = false }, doppler, 2, Scheme.Dsiso), plain = Measure(s, model, doppler, 2), fedBack = Measure(s, model, doppler, 4);
                string source = $"Fig. {first + i}", setting = Invariant($"{name}, Bd·T = {doppler}");
                s.Figure($"fig{first + i}", $"Figure {first + i}: {setting}", single.As("one antenna"), plain.As("memory 2"), Measure(s, model, doppler, 3).As("memory 3"), fedBack.As("memory 4"));
                s.Claim(source, $"BER with memory 2 over that with memory 4 at 40 dB, {setting}", Above(2, "a lower floor"), plain.RateAt(TopDb) / fedBack.RateAt(TopDb));
                if (model == held)
                    s.Claim(source, $"BER from one antenna over that from two at 25 dB, {setting}", Above(1, "two are better"), single.RateAt(25) / plain.RateAt(25));
                foreach (double snrDb in model == ToneModel.Flat ? [30, TopDb] : Array.Empty<double>())
                {
                    s.Claim(source, Invariant($"BER with fading per symbol over per block at {snrDb} dB, memory 4, Bd·T = {doppler}"), new Expected("negligible loss", 0, 2),
                        fedBack.RateAt(snrDb) / Measure(s, held, doppler, 4).RateAt(snrDb));
                }
            }
        }

        foreach ((string name, ToneModel model, int memory) in new[] { ("block", held, 2), ("block", held, 3), ("symbol", ToneModel.Flat, 3) })
            s.Context($"BER at 40 dB with memory {memory}, flat, fading per {name}, Bd·T = 0.01", Measure(s, model, 0.01, memory).RateAt(TopDb));
        s.Notes.Add("Feedback predicts the channel from one block to the next. A change within a block makes its two points interfere, which no prediction removes, so fading per symbol leaves a floor.");
    }
}
