using MathNet.Numerics;
using Uwb.Sdr.Lab;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Tests;

/// <summary>The ideal simulator against closed forms and a separate floating-point model, and the real receiver against it.</summary>
public class ErrorRateTests
{
    // With the full overlap-add, a tone's SNR is this much above the stream's.
    private const double ToneGain = 128.0 / 122;

    // The closed form is Q(√(2·Eb/N0)); gain is 2·Eb/N0 over a tone's SNR.
    [Theory]
    [InlineData(Scheme.Siso, Modulation.Qpsk, 1, 7, 1.0)]
    [InlineData(Scheme.Siso, Modulation.Bpsk, 1, 4, 2.0)]
    [InlineData(Scheme.Stfc, Modulation.Qpsk, 2, 4, 2.0)]
    [InlineData(Scheme.Ostfc4, Modulation.Qpsk, 1, 6, 4.0 / 3)]
    [InlineData(Scheme.Blast, Modulation.Qpsk, 2, 7, 1.0)]
    [InlineData(Scheme.Sfbc, Modulation.Qpsk, 1, 7, 1.0)]
    public async Task Coherent_PSK_in_AWGN_follows_the_Q_function(
        Scheme scheme, Modulation modulation, int antennas, double snrDb, double gain)
    {
        var awgn = new ChannelSettings { Model = ChannelModel.Awgn, ReceiveAntennas = antennas };
        ErrorCounts counts = await Measure(new LinkMode(scheme, modulation, CodeRate.None), awgn, snrDb, 160);
        Near.Relative(Q(Math.Sqrt(gain * ToneSnr(snrDb))), counts.Ber, 0.04);
    }

    [Fact]
    public async Task Differential_BPSK_and_16_QAM_in_AWGN_follow_their_formulas()
    {
        var awgn = new ChannelSettings { Model = ChannelModel.Awgn, ReceiveAntennas = 1 };

        // The closed form for DBPSK is exp(−Eb/N0)/2.
        ErrorCounts dbpsk = await Measure(new LinkMode(Scheme.Dsiso, Modulation.Bpsk, CodeRate.None), awgn, 5, 160);
        Near.Relative(Math.Exp(-ToneSnr(5)) / 2, dbpsk.Ber, 0.04);

        // The closed form for Gray-coded 16-QAM, in which x is half the distance between levels over the noise's deviation.
        double x = Math.Sqrt(ToneSnr(13) / 5);
        ErrorCounts qam = await Measure(new LinkMode(Scheme.Siso, Modulation.Qam16, CodeRate.None), awgn, 13, 160);
        Near.Relative((3 * Q(x) + 2 * Q(3 * x) - Q(5 * x)) / 4, qam.Ber, 0.04);
    }

    [Theory]
    [InlineData(Scheme.Siso, 1, 1, 1.0, 10)]
    [InlineData(Scheme.Siso, 2, 2, 1.0, 7)]
    [InlineData(Scheme.Stfc, 1, 2, 1 / 2.0, 10)]
    [InlineData(Scheme.Stfc, 2, 4, 1 / 2.0, 6)]
    [InlineData(Scheme.Ostfc4, 2, 8, 1 / 3.0, 4)]
    public async Task QPSK_in_Rayleigh_fading_follows_the_formula_for_its_diversity(
        Scheme scheme, int antennas, int branches, double share, double snrDb)
    {
        double expected = ClosedForms.MrcBer(branches, ebN0: share * ToneSnr(snrDb) / 2);
        var channel = new ChannelSettings { Model = ChannelModel.Rayleigh, Taps = 24, ReceiveAntennas = antennas };
        ErrorCounts counts = await Measure(new LinkMode(scheme, Modulation.Qpsk, CodeRate.None), channel, snrDb, 800, length: 140);
        Near.Relative(expected, counts.Ber, 0.06);
    }

    // The SNRs at which a separate floating-point model has these bit error rates on CM1, in one band, with QPSK at rate 1/2.
    [Theory]
    [InlineData(Scheme.Siso, true, 2, 3.4, 1e-2, 1.0)]
    [InlineData(Scheme.Dsiso, true, 1, 13.0, 1e-2, 1.0)]
    [InlineData(Scheme.Stfc, true, 1, 6.3, 1e-2, 0.5)]
    [InlineData(Scheme.Dstfc, true, 2, 7.0, 1e-3, 0.5)]
    [InlineData(Scheme.Qostfc4, true, 2, 1.5, 1e-2, 0.5)]
    [InlineData(Scheme.Stfc, false, 2, -0.4, 1e-2, 0.5)]
    [InlineData(Scheme.Dstfc, false, 1, 7.1, 1e-2, 0.5)]
    public async Task Coded_curves_cross_the_reference_values(
        Scheme scheme, bool hard, int antennas, double snrDb, double ber, double toleranceDb)
    {
        var mode = new LinkMode(scheme, Modulation.Qpsk, CodeRate.Half);
        Assert.InRange((await Measure(mode, new() { ReceiveAntennas = antennas }, snrDb - toleranceDb, 800, hard: hard)).Ber, ber, 1);
        Assert.InRange((await Measure(mode, new() { ReceiveAntennas = antennas }, snrDb + toleranceDb, 800, hard: hard)).Ber, 0, ber);
    }

    // The SNRs on a tone at which a separate floating-point model has a BER of 1e-3.
    [Theory]
    [InlineData(1, 14.5)]
    [InlineData(2, 10.9)]
    public async Task The_space_frequency_code_crosses_its_reference_values(int k, double toneSnrDb)
    {
        var mode = new LinkMode(Scheme.Sfbc, Modulation.Bpsk, CodeRate.None, new() { K = k });
        var channel = new ChannelSettings { Model = ChannelModel.Rayleigh, Taps = 2, ReceiveAntennas = 1 };
        double snrDb = toneSnrDb - 10 * Math.Log10(ToneGain);
        Assert.InRange((await Measure(mode, channel, snrDb - 0.5, 6000, length: 70)).Ber, 1e-3, 1);
        Assert.InRange((await Measure(mode, channel, snrDb + 0.5, 6000, length: 70)).Ber, 0, 1e-3);
    }

    // Each SNR is about 0.25 dB above where the real receiver loses a quarter of these frames, so a loss of half a decibel fails
    // every case. The curve is steep there, and few frames place it.
    [Theory]
    [InlineData(Scheme.Siso, 1.2)]
    [InlineData(Scheme.Dsiso, 4.3)]
    [InlineData(Scheme.Stfc, 0.5)]
    [InlineData(Scheme.Dstfc, 3.7)]
    [InlineData(Scheme.Ostfc4, -0.9)]
    [InlineData(Scheme.Dostfc4, 2.4)]
    [InlineData(Scheme.Qostfc4, 0.6)]
    [InlineData(Scheme.Rqostfc4, 0.8)]
    [InlineData(Scheme.Sfbc, 1.0)]
    [InlineData(Scheme.Fdiff, 6.6)]
    [InlineData(Scheme.Cdd, 1.1)]
    [InlineData(Scheme.Blast, 5.8)]
    public async Task The_real_receiver_is_within_half_a_decibel_of_the_ideal_one(Scheme scheme, double snrDb)
    {
        const int Frames = 80;
        const int Quarter = Frames / 4;
        var mode = new LinkMode(scheme, DataRate.Mbps320);
        var impaired = new ChannelSettings { CarrierOffsetHz = 2.6 * 528e6 / 128, ClockOffsetPpm = 30 };
        ErrorCounts real = await Measure(mode, impaired, snrDb, Frames, length: 1024, tfc: 1, receiver: ReceiverKind.Full);
        Assert.InRange(real.FrameErrors, 0, Quarter);

        ErrorCounts ideal = await Measure(mode, new(), snrDb - 0.5, Frames, length: 1024, tfc: 1);
        Assert.InRange(ideal.FrameErrors, Quarter + 1, Frames);
    }

    private static double ToneSnr(double snrDb) => Math.Pow(10, snrDb / 10) * ToneGain;

    private static double Q(double x) => SpecialFunctions.Erfc(x / Math.Sqrt(2)) / 2;

    private static Task<ErrorCounts> Measure(
        LinkMode mode,
        ChannelSettings channel,
        double snrDb,
        int frames,
        int length = 595,
        int tfc = 5,
        bool hard = false,
        ReceiverKind receiver = ReceiverKind.Ideal)
    {
        var settings = new SweepSettings(mode, length, Signals.Stream(tfc, channels: mode.TransmitAntennas), channel)
        {
            Receiver = receiver,
            Decoder = new() { HardDecisions = hard },
        };
        return new SweepRunner(settings, threads: 1).MeasureAsync(snrDb, default, new StopRule(frames), null, default);
    }
}
