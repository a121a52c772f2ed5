using System.Diagnostics;
using System.Numerics;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab;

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
        using var transmitter = new Transmitter(FileFramer.TestData(signal.Mode, signal.Length, long.MaxValue, 1), signal.Transmitted, gapSymbols: 0);
        var block = new SampleBlock(signal.Transmitted.Channels);
        yield return new("Transmitter", Rate(duration, () => transmitter.Read(block, cancellationToken) ? block.Count : 0) / 1e6, Megasamples);

        var stages = new ReceiveStages(signal);
        stages.Pass(cancellationToken);
        stages.Reset();
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < duration || stages.Samples == 0;)
            stages.Pass(cancellationToken);
        yield return new("Read recording", stages.Samples / stages.Reading.Elapsed.TotalMicroseconds, Megasamples);
        yield return new("Synchronise", stages.Samples / (stages.Receiving.Elapsed - stages.Decoding.Elapsed).TotalMicroseconds, Megasamples);
        yield return new("Decode payloads", stages.Samples / stages.Decoding.Elapsed.TotalMicroseconds, Megasamples);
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

    /// <summary>The receiver's stages one after another on the caller's thread, each under its own clock.</summary>
    private sealed class ReceiveStages(BenchSignal signal) : ICaptureSink
    {
        private readonly FrameDecoder _decoder = new(new DecoderOptions());
        private readonly Stack<FrameCapture> _free = new();

        public Stopwatch Reading { get; } = new();

        public Stopwatch Receiving { get; } = new();

        public Stopwatch Decoding { get; } = new();

        public long Samples { get; private set; }

        public void Reset()
        {
            Array.ForEach([Reading, Receiving, Decoding], clock => clock.Reset());
            Samples = 0;
        }

        public void Pass(CancellationToken cancellationToken)
        {
            using RecordingReader recording = signal.Open();
            var finder = new FrameFinder(signal.Info.ToWaveform(), signal.Info.Channels, this);
            var block = new SampleBlock(signal.Info.Channels);
            RandomAccessSamples stored = recording.Stored.Split()!;
            using var reader = new RandomAccessSamples.Reader(stored);
            for (long position = 0; position + block.Capacity <= stored.Length; position += block.Capacity, Samples += block.Capacity)
            {
                cancellationToken.ThrowIfCancellationRequested();
                Reading.Start();
                ReadOnlySpan<short> raw = finder.TakesInt16 ? reader.ReadInt16(position, block.Capacity) : default;
                if (raw.IsEmpty)
                    reader.Read(position, block.Capacity, block);
                Reading.Stop();
                Receiving.Start();
                if (raw.IsEmpty)
                    finder.Push(block.AsMemories());
                else
                    finder.Push(raw);
                Receiving.Stop();
            }
        }

        public FrameCapture Rent() => _free.TryPop(out FrameCapture? capture) ? capture : new FrameCapture(signal.Info.ToWaveform(), signal.Info.Channels);

        public void Submit(FrameCapture capture)
        {
            Decoding.Start();
            _decoder.Decode(capture);
            Decoding.Stop();
            _free.Push(capture);
        }
    }
}
