using System.Diagnostics;
using System.Numerics;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Coding;
using Uwb.Sdr.Phy.Coding.Ldpc;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Receiving;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Pipeline.Stretches;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Benchmarks;

internal sealed record StageSpeed(string Name, double Value, string Unit);

/// <summary>Times each stage and kernel alone, on one core.</summary>
internal static class StageBench
{
    private const string Megasamples = "MS/s a channel on one core";

    public static string InstructionSet => (WideLanes.IsSupported, Vector<float>.Count) switch
    {
        (true, _) => "AVX-512",
        (_, 8) => "AVX2",
        _ => "128-bit vectors",
    };

    public static IEnumerable<StageSpeed> Run(BenchSignal signal, TimeSpan duration, CancellationToken cancellationToken)
    {
        yield return new("FFT", 1e9 / Rate(duration, Fft()), $"ns for {Numerology.FftSize} points");
        yield return new("Viterbi", Rate(duration, Viterbi()) / 1e6, "Mbit/s on one core");
        if (signal.Mode.Fec == Fec.Ldpc)
            yield return new("LDPC", Rate(duration, Ldpc()) / 1e6, "coded Mbit/s on one core, in 10 iterations");
        IEnumerable<OutgoingFrame> frames = TestData.Frames(signal.Mode, signal.Length, long.MaxValue, 1);
        using var transmitter = new Transmitter(frames, signal.Transmitted, gapSymbols: 0);
        var block = new SampleBlock(signal.Transmitted.Channels);
        long Transmit() => transmitter.Read(block, cancellationToken) ? block.Count : 0;
        yield return new("Transmitter", Rate(duration, Transmit) / 1e6, Megasamples);

        using RecordingReader recording = signal.Open();
        StoredSamples file = FilePages.Of(recording.Stored.Split()!, signal.Info.Oversample);
        using IPageLoader loader = file.Open();
        yield return new("Read recording", Rate(duration, ReadPages(loader, file.Length)) / 1e6, Megasamples);

        var memory = new SamplesInMemory(recording, file.Layout);
        var options = new DecoderOptions { Codes = signal.Mode.UserCode is { } code ? [code] : [] };
        double whole = SecondsPerSample(memory, options, duration);
        double synchronising = SecondsPerSample(memory, options with { SkipsPayloads = true }, duration);
        yield return new("Synchronise", 1e-6 / synchronising, Megasamples);
        yield return new("Decode payloads", 1e-6 / Math.Max(whole - synchronising, whole / 100), Megasamples);
    }

    // Units of work a second, after a first call that compiles it.
    private static double Rate(TimeSpan duration, Func<long> work)
    {
        work();
        long units = 0;
        var clock = Stopwatch.StartNew();
        do
            units += work();
        while (clock.Elapsed < duration);
        return units / clock.Elapsed.TotalSeconds;
    }

    // Zeros take as long as any other numbers, and stay finite however often they are transformed.
    public static Func<long> Fft()
    {
        const int Rows = 16;
        const int Transforms = 1024;
        var rows = new RowGrid(Rows, 2);
        return () =>
        {
            for (int i = 0; i < Transforms; i++)
                Fft128.Forward(rows[i % Rows, 0], rows[i % Rows, 1]);
            return Transforms;
        };
    }

    public static Func<long> Viterbi()
    {
        // The default payload and its CRC.
        const int Bytes = 1028;
        const int Steps = 8 * Bytes + ConvolutionalCode.TailBits;
        var decoder = new ViterbiDecoder();
        var random = new Random(1);
        foreach (ref sbyte llr in decoder.Begin(CodeRate.Half, Steps, Steps))
            llr = (sbyte)random.Next(-32, 33);
        byte[] decoded = new byte[Bytes];
        return () =>
        {
            decoder.Decode(decoded);
            return 8 * Bytes;
        };
    }

    /// <summary>Ten whole iterations on the nine codewords of a default frame, at n = 1944 and rate 1/2. It counts coded bits.</summary>
    public static Func<long> Ldpc()
    {
        const int Bytes = 1028, Iterations = 10;
        (LdpcMatrix matrix, int codewords) = new LdpcOuterCode(Modulation.Qpsk, CodeRate.Half).Choose(Bytes);
        var decoder = new LdpcDecoder();
        var random = new Random(1);
        sbyte[] received = [.. Enumerable.Range(0, matrix.Length * codewords).Select(_ => (sbyte)random.Next(-12, 20))];
        sbyte[] llrs = new sbyte[received.Length];
        return () =>
        {
            received.CopyTo(llrs, 0);
            decoder.Decode(matrix, llrs, Iterations, stopsEarly: false);
            return llrs.Length;
        };
    }

    private static Func<long> ReadPages(IPageLoader loader, long length) => () =>
    {
        for (long sample = 0; sample < length;)
        {
            SamplePage page = loader.Load(sample);
            sample += page.Capacity;
            loader.Release(page);
        }

        return length;
    };

    // The receiver on the caller's thread. Both kinds of work read the same samples, so the difference is the payloads' cost.
    private static double SecondsPerSample(SamplesInMemory memory, DecoderOptions options, TimeSpan duration)
    {
        StoredSamples stored = memory.AsStored(passes: 1);
        using IPageLoader loader = stored.Open();
        var window = new SampleWindow(stored.Layout, memory.Info.Oversample) { End = stored.Length, HasEnded = true };
        window.Add(loader.Load(0));
        var search = new FrameSearch(memory.Info.ToWaveform(), memory.Info.Channels, options, _ => { });
        return 1 / Rate(duration, () =>
        {
            search.Start(window, origin: 0);
            search.Advance();
            return stored.Length;
        });
    }
}
