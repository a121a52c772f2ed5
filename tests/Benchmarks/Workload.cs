using Uwb.Sdr.Lab.Benchmarks;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Benchmarks;

/// <summary>
/// Something to time. Its work says how many units it did, and <paramref name="Peer"/> names the workload that it is compared with.
/// </summary>
internal sealed record Workload(string Name, string Unit, string? Peer, Func<List<IDisposable>, Func<long>> Prepare)
{
    private const string Samples = "MS/s";
    private const string Bits = "Mbit/s";
    private const string Transforms = "M/s";
    private const long PassSamples = 120_000_000;

    // 3 dB above where each outer code loses 8% of frames.
    private const double WeakSnrDb = 7.3, WeakLdpcSnrDb = 5.4;

    private static readonly LinkMode Usual = new(Scheme.Dstfc, DataRate.Mbps320);
    private static readonly LinkMode UsualLdpc = new LinkMode(Scheme.Dstfc, Modulation.Qpsk, CodeRate.Half).WithFec(Fec.Ldpc);

    public static IReadOnlyList<Workload> All { get; } =
    [
        new("fftw", Transforms, null, _ => Peers.FftwBatch()),
        new("fft", Transforms, "fftw", _ => StageBench.Fft()),
        new("volk", Bits, null, _ => Peers.VolkViterbi()),
        new("viterbi", Bits, "volk", _ => StageBench.Viterbi()),
        new("ldpc", Bits, null, _ => StageBench.Ldpc()),
        new("liquid", Samples, null, _ => Peers.LiquidReceiver()),
        new("transmit", Samples, "liquid", Transmit),
        new("receive", Samples, "liquid", owned => Receive(owned, Usual, 5, Route.Memory)),
        new("unsuppressed", Samples, "receive", owned => Receive(owned, Usual, 5, Route.Memory, suppresses: false)),
        new("weak", Samples, "receive", owned => Receive(owned, Usual, 5, Route.Memory, snrDb: WeakSnrDb)),
        new("weak-ldpc", Samples, "weak", owned => Receive(owned, UsualLdpc, 5, Route.Memory, snrDb: WeakLdpcSnrDb)),
        new("file", Samples, "liquid", owned => Receive(owned, Usual, 5, Route.File)),
        new("radio", Samples, "liquid", owned => Receive(owned, Usual, 5, Route.Radio)),
        new("stream", Samples, "liquid", owned => Receive(owned, Usual, 5, Route.FloatStream)),
        new("hopping", Samples, "liquid", owned => Receive(owned, Usual, 1, Route.Memory)),
        new("listen", Samples, "receive", owned => Receive(owned, Usual, 5, Route.Memory, isNoise: true)),
        .. Enum.GetValues<Scheme>().Where(scheme => scheme != Usual.Scheme).Select(OfScheme),
        new("alamouti", Samples, "stfc", owned => Receive(owned, new(CodeFile.Load("alamouti"), DataRate.Mbps320), 5, Route.Memory)),
        new("golden", Samples, "blast", owned => Receive(owned, new(CodeFile.Load("golden"), DataRate.Mbps320), 5, Route.Memory)),
    ];

    /// <summary>The units in one call of the work, once it has been prepared.</summary>
    public long Units { get; set; }

    private static Workload OfScheme(Scheme scheme) =>
        new(ModeNames.Of(scheme), Samples, "liquid", owned => Receive(owned, new LinkMode(scheme, DataRate.Mbps320), 5, Route.Memory));

    private static Func<long> Transmit(List<IDisposable> owned)
    {
        var transmitter = new Transmitter(TestData.Frames(Usual, 1024, long.MaxValue, 1), new Waveform(5).ToStream(2), gapSymbols: 0);
        owned.Add(transmitter);
        var block = new SampleBlock(2);
        return () => transmitter.Read(block, default) ? block.Count : 0;
    }

    private static Func<long> Receive(
        List<IDisposable> owned,
        LinkMode mode,
        int tfc,
        Route route,
        bool isNoise = false,
        bool suppresses = true,
        double snrDb = BenchSignal.UsualSnrDb)
    {
        StreamInfo sent = new Waveform(tfc).ToStream(mode.TransmitAntennas);
        BenchSignal signal = BenchSignal.CreateAsync(mode, 1024, sent, 2, snrDb, 1, default).GetAwaiter().GetResult();
        var options = new DecoderOptions { SuppressesInterference = suppresses };
        var bench = new ChainBench(isNoise ? signal.OpenNoise() : signal.Open(), route) { Options = options };
        owned.AddRange([bench, signal]);
        return () =>
        {
            ChainSpeed speed = bench.PassAsync(PassSamples, default).GetAwaiter().GetResult();
            return speed.Frames.FramesOk >= 0.99 * speed.Frames.FramesDetected
                ? speed.Samples
                : throw new InvalidOperationException($"Only {speed.Frames.FramesOk} of {speed.Frames.FramesDetected} frames decoded.");
        };
    }
}
