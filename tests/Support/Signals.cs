using Uwb.Sdr.Phy.Samples;

namespace Uwb.Sdr.Tests;

/// <summary>Streams held in memory: for each antenna, I and Q interleaved.</summary>
internal static class Signals
{
    public static readonly LinkMode Default = new(Scheme.Dstfc, DataRate.Mbps320);

    public static StreamInfo Stream(int tfc = 5, int? oversample = null, int channels = 2) =>
        new Waveform(tfc, oversample).ToStream(channels);

    public static byte[] TestPayload(long sequence, int length)
    {
        byte[] payload = new byte[length];
        TestData.Fill(1, sequence, payload);
        return payload;
    }

    public static OutgoingFrame TestFrame(LinkMode mode, int length, int sequence) =>
        new(new FrameHeader(mode, length, (uint)sequence), TestPayload(sequence, length));

    public static Transmitter Send(StreamInfo stream, LinkMode mode, int length, long frames, int gap = 6) =>
        new(TestData.Frames(mode, length, frames, 1), stream with { Channels = mode.TransmitAntennas }, gap);

    public static float[][] Collect(this ISampleSource source, int blockSize = 10560)
    {
        var block = new SampleBlock(source.Info.Channels, blockSize);
        List<float>[] samples = [.. Enumerable.Range(0, block.Channels).Select(_ => new List<float>())];
        while (source.Read(block, default))
        {
            for (int channel = 0; channel < block.Channels; channel++)
                samples[channel].AddRange(block[channel]);
        }

        return [.. samples.Select(list => list.ToArray())];
    }

    public static EmulatedChannel Through(this ISampleSource source, ChannelSettings settings) => new(source, settings);

    public static List<ReceivedFrame> Receive(this ISampleSource source, DecoderOptions options = null)
    {
        var frames = new List<ReceivedFrame>();
        var receiver = new FrameDemodulator(source.Info.ToWaveform(), source.Info.Channels, frames.Add, options);
        var block = new SampleBlock(source.Info.Channels);
        while (source.Read(block, default))
        {
            if (block.LostBefore > 0)
                receiver.Flush(block.LostBefore);
            receiver.Push(block.AsMemories());
        }

        receiver.Flush();
        return frames;
    }

    public static List<ReceivedFrame> Receive(this float[][] samples, StreamInfo stream) => new ArraySource(stream, samples).Receive();

    /// <summary>The sequence numbers of the good frames, each checked against the test data.</summary>
    public static int[] Delivered(this IEnumerable<ReceivedFrame> frames) =>
    [
        .. frames.Where(frame => frame.Status == FrameStatus.Ok).Select(frame =>
        {
            byte[] sent = TestPayload(frame.Sequence, frame.Header.Value.Length);
            Assert.True(frame.Payload.Span.SequenceEqual(sent), "A wrong payload passed its CRC.");
            return (int)frame.Sequence;
        }),
    ];

    /// <summary>One antenna's samples as a whole stream, where the receiver's kernels read them.</summary>
    public static SampleWindow Window(int oversample, float[] samples)
    {
        var page = new SamplePage(new SampleLayout(1), samples.Length / 2);
        samples.CopyTo(page.Slice(0, 0, page.Capacity));
        var window = new SampleWindow(new SampleLayout(1), oversample) { End = page.Capacity, HasEnded = true };
        window.Add(page);
        return window;
    }

    public static Complex At(this float[] samples, int index) => new(samples[2 * index], samples[2 * index + 1]);

    public static float[] Generate(int count, Func<int, Complex> sample) =>
        [.. Enumerable.Range(0, count).Select(sample).SelectMany(z => new[] { (float)z.Real, (float)z.Imaginary })];

    public static double MeanPower(this float[] samples) => 2 * samples.Average(x => (double)x * x);

    /// <summary>The channels as a raw file holds them: a sample of each in turn.</summary>
    public static IEnumerable<float> Interleaved(this float[][] channels) =>
        Enumerable.Range(0, channels[0].Length / 2).SelectMany(n => channels.SelectMany(channel => channel[(2 * n)..(2 * n + 2)]));

    /// <summary>exp(j·2π·cycles).</summary>
    public static Complex Phasor(double cycles) => Complex.FromPolarCoordinates(1, Math.Tau * cycles);

    /// <summary>The complex amplitude at one frequency in the first so many samples: a DFT bin by its definition.</summary>
    public static Complex Amplitude(this float[] samples, double cyclesPerSample, int count)
    {
        Complex sum = 0;
        for (int n = 0; n < count; n++)
            sum += samples.At(n) * Phasor(-cyclesPerSample * n);
        return sum / count;
    }

    /// <summary>Complex Gaussian noise of unit variance, by the Box–Muller transform.</summary>
    public static Complex Gaussian(this Random random)
    {
        double magnitude = Math.Sqrt(-Math.Log(1 - random.NextDouble()));
        double phase = Math.Tau * random.NextDouble();
        return Complex.FromPolarCoordinates(magnitude, phase);
    }
}
