using Uwb.Sdr.Lab;
using Uwb.Sdr.Lab.Experiments.Models;
using Uwb.Sdr.Lab.Simulation;
using static Uwb.Sdr.Loopback.ChannelModel;
using static Uwb.Sdr.Phy.Scheme;

namespace Uwb.Sdr.Tests;

/// <summary>One batch of a sweep, at an SNR where most frames have errors, since only those show a change.</summary>
internal sealed record SeededCase(string Name, double SnrDb, SweepSettings Settings)
{
    public int[] BitErrors(double extraDb = 0) =>
        [.. LinkSimulator.Create(Settings).Run(SnrDb + extraDb, batch: 0).Select(frame => frame.BitErrors)];
}

/// <summary>
/// Between them, these pass through all that decides a sweep's counts. A new scheme, channel or decoder needs a line here.
/// </summary>
internal static class SeededCases
{
    private const int Length = 200;

    private static readonly ChannelSettings Offsets = new() { CarrierOffsetHz = 9e6, ClockOffsetPpm = 30, DelaySamples = 0.4 };

    // Some 3 dB below where each scheme loses 8% of long frames.
    private static readonly Dictionary<Scheme, double> SchemeSnrsDb = new()
    {
        [Siso] = -1.5,
        [Dsiso] = 1.5,
        [Stfc] = -2,
        [Dstfc] = 1,
        [Ostfc4] = -3.5,
        [Dostfc4] = 0,
        [Qostfc4] = -2,
        [Rqostfc4] = -2,
        [Sfbc] = -1.5,
        [Fdiff] = 3.5,
        [Cdd] = -1.5,
        [Blast] = 2.5,
    };

    public static SeededCase[] All => [.. Schemes(), .. Modes(), .. Channels(), .. Decoders(), .. Interference(), .. Experiments()];

    private static IEnumerable<SeededCase> Schemes() => SchemeSnrsDb.Keys.SelectMany(scheme => new SeededCase[]
    {
        new($"{ModeNames.Of(scheme)}, ideal", SchemeSnrsDb[scheme], Ideal(new(scheme, DataRate.Mbps320))),
        new($"{ModeNames.Of(scheme)}, full", SchemeSnrsDb[scheme], Full(new(scheme, DataRate.Mbps320), Offsets)),
    });

    private static SeededCase[] Modes() =>
    [
        new("rate 53.3", -5, Ideal(new(Dstfc, DataRate.Mbps53))),
        new("rate 200, hopping", -1, Ideal(new(Dstfc, DataRate.Mbps200), tfc: 1)),
        new("rate 480, hopping, full", 3, Full(new(Dstfc, DataRate.Mbps480), Offsets, tfc: 3)),
        new("headers near their threshold", -12, Full(new(Dstfc, DataRate.Mbps53)) with { Length = 20 }),
        new("LDPC", 1, Ideal(new LinkMode(Dstfc, Modulation.Qpsk, CodeRate.Half).WithFec(Fec.Ldpc))),
        new("LDPC 5/6, full", 5.5, Full(new(Stfc, Modulation.Qam16, CodeRate.FiveSixths), Offsets)),
        new("the Golden code", 2.5, Ideal(new(CodeFile.Load("golden"), DataRate.Mbps320))),
        new("a user's differential code", 1, Ideal(new(CodeFile.Load("differential-alamouti"), DataRate.Mbps320))),
        new("uncoded 16-QAM", 9, Ideal(new(Stfc, Modulation.Qam16, CodeRate.None))),
        new("sfbc, sphere decoder", 2,
            Ideal(new(Sfbc, Modulation.Psk8, CodeRate.Half, new() { Antennas = 4, K = 3 })) with { Length = 40 }),
        new("fdiff, interleaved", 2, Ideal(new(Fdiff, Modulation.Bpsk, CodeRate.None, new() { G = 2, Interleaved = true }))),
    ];

    private static SeededCase[] Channels() =>
    [
        new("AWGN", 1, Ideal(Signals.Default, new() { Model = Awgn })),
        new("CM2, shadowing", 0, Ideal(Signals.Default, new() { Model = Cm2, ShadowingDb = 3 })),
        new("CM3, 1 rx", 3, Ideal(Signals.Default, new() { Model = Cm3, ReceiveAntennas = 1 })),
        new("CM3, separate arrivals", 1, Ideal(Signals.Default, new() { Model = Cm3, SeparateArrivals = true })),
        new("CM4, 3 rx, full", 0, Full(Signals.Default, Offsets with { Model = Cm4, ReceiveAntennas = 3 })),
        new("Rayleigh, Doppler, full", -2, Full(new(Stfc, DataRate.Mbps320), new() { Model = Rayleigh, Taps = 4, DopplerHz = 20e3 })),
        new("measured taps", 1, Ideal(Signals.Default, new() { Measured = MeasuredChannel.Load(ArrayFixtures.PathOf("channel.npz")) })),
        new("a poor radio", 1,
            Full(Signals.Default, new() { PhaseNoiseHz = 2000, DcDb = 0, IqGainDb = 1, IqPhaseDegrees = 4, AdcBits = 8 })),
    ];

    private static SeededCase[] Decoders() =>
    [
        new("hard decisions", 3, Ideal(Signals.Default) with { Decoder = new() { HardDecisions = true } }),
        new("memory 4", 1, Ideal(Signals.Default, new() { DopplerHz = 8580 }) with { Decoder = new() { Memory = 4 } }),
        new("memory 3, full", 1, Full(Signals.Default, new() { DopplerHz = 8580 }) with { Decoder = new() { Memory = 3 } }),
        new("iterative QPSK, full", -2, Full(new(Dstfc, Modulation.Qpsk, CodeRate.Half)) with { Decoder = new() { Iterative = true } }),
        new("iterative DCM", 0, Ideal(Signals.Default) with { Decoder = new() { Iterative = true } }),
    ];

    private static IEnumerable<SeededCase> Interference()
    {
        static SweepSettings Under(string kind, double sirDb) =>
            Full(Signals.Default, new() { Interferers = [Interferer.Parse(kind)], SirDb = sirDb });
        yield return new("a tone", 1, Under("tone", -10));
        yield return new("a tone, not suppressed", 3, Under("tone", 3) with { Decoder = new() { SuppressesInterference = false } });
        yield return new("narrow bursts", 1, Under("narrow:duty=0.5", -5));
        yield return new("wide noise", 3, Under("noise", -10));
        yield return new("impulses", 1, Under("impulse", -20));
    }

    private static IEnumerable<SeededCase> Experiments()
    {
        SweepSettings uncoded = Ideal(new(Dstfc, Modulation.Qpsk, CodeRate.None), new() { Model = Rayleigh, DopplerHz = 32e3 });
        yield return new("flat tones", 5, uncoded with { Variant = ToneModel.Flat.ToVariant() });
        SweepSettings clusters = Ideal(new(Fdiff, Modulation.Bpsk, CodeRate.None), new() { Model = Cm2, RayleighPaths = true });
        yield return new("consecutive tones", 2, clusters with { Variant = ToneModel.Consecutive.ToVariant() });
        SweepSettings coded = Ideal(new(Dstfc, Modulation.Qpsk, CodeRate.Half));
        yield return new("half-size symbols", 1, coded with { Variant = HalfSizeSymbols.Variant });
    }

    private static SweepSettings Ideal(LinkMode mode, ChannelSettings channel = null, int tfc = 5) =>
        new(mode, Length, Signals.Stream(tfc, channels: mode.TransmitAntennas), channel ?? new());

    private static SweepSettings Full(LinkMode mode, ChannelSettings channel = null, int tfc = 5) =>
        Ideal(mode, channel, tfc) with { Receiver = ReceiverKind.Full };
}
