using System.Diagnostics;
using System.Numerics;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Coding;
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

    public static string InstructionSet => WideLanes.IsSupported ? "AVX-512" : Vector<float>.Count == 8 ? "AVX2" : "128-bit vectors";

    public static IEnumerable<StageSpeed> Run(BenchSignal signal, TimeSpan duration, CancellationToken cancellationToken)
    {
        yield return new("FFT", 1e9 / Rate(duration, Fft()), "ns for 128 points");
        yield return new("Viterbi", Rate(duration, Viterbi()) / 1e6, "Mbit/s on one core");
        using var transmitter = new Transmitter(TestData.Frames(signal.Mode, signal.Length, long.MaxValue, 1), signal.Transmitted, gapSymbols: 0);
        var block = new SampleBlock(signal.Transmitted.Channels);
        yield return new("Transmitter", Rate(duration, () => transmitter.Read(block, cancellationToken) ? block.Count : 0) / 1e6, Megasamples);

        using RecordingReader recording = signal.Open();
        StoredSamples file = FilePages.Of(recording.Stored.Split()!, signal.Info.Oversample);
        using IPageLoader loader = file.Open();
        yield return new("Read recording", Rate(duration, ReadPages(loader, file.Length)) / 1e6, Megasamples);

        var memory = new SamplesInMemory(recording, file.Layout);
        double whole = SecondsPerSample(memory, new DecoderOptions(), duration);
        double synchronising = SecondsPerSample(memory, new DecoderOptions { SkipsPayloads = true }, duration);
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
        var rows = new RowGrid(16, 2);
        return () =>
        {
            for (int i = 0; i < 1024; i++)
                Fft128.Forward(rows[i % 16, 0], rows[i % 16, 1]);
            return 1024;
        };
    }

    public static Func<long> Viterbi()
    {
        const int Bytes = 1028, Steps = 8 * Bytes + ConvolutionalCode.TailBits;
        var decoder = new ViterbiDecoder();
        var random = new Random(1);
        foreach (ref sbyte soft in decoder.Begin(CodeRate.Half, Steps, Steps))
            soft = (sbyte)random.Next(-32, 33);
        byte[] decoded = new byte[Bytes];
        return () =>
        {
            decoder.Decode(decoded);
            return 8 * Bytes;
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
