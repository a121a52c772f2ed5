using System.Numerics;
using System.Runtime.InteropServices;

namespace Uwb.Sdr.Radio.Streams;

/// <summary>Converts between a block and the bytes of a file whose channels take turns, a sample each.</summary>
internal sealed class SampleCodec(SampleFormat format, int channels)
{
    private const float Ci16Step = (float)(1 / SampleFormat.Ci16FullScale);

    private float[] _components = [], _converted = [];

    /// <summary>The bytes of one sample on every channel.</summary>
    public int FrameBytes { get; } = format.SampleBytes * channels;

    /// <summary>
    /// Fills the <see cref="SampleBlock.Count"/> samples of the block's channels from <paramref name="first"/> on. May
    /// change <paramref name="bytes"/>.
    /// </summary>
    public void Decode(Span<byte> bytes, SampleBlock block, int first = 0)
    {
        if (block.Int16FullScale is not null)
        {
            Deinterleave(MemoryMarshal.Cast<byte, uint>(bytes), block, first);
            return;
        }

        if (channels == 1)
        {
            format.Decode(bytes, block[first]);
            return;
        }

        bool isCi16Pair = format == SampleFormat.Ci16 && channels == 2 && BitConverter.IsLittleEndian;
        int done = isCi16Pair ? DecodeCi16Pair(bytes, block[first], block[first + 1]) : 0;
        Span<float> components = Components(block.Count - done);
        format.Decode(bytes[(done * FrameBytes)..], components);
        Span<long> samples = MemoryMarshal.Cast<float, long>(components);
        for (int channel = 0; channel < channels; channel++)
            Pick(samples, channel, MemoryMarshal.Cast<float, long>(block[first + channel])[done..]);
    }

    /// <summary>Returns how many components were clipped.</summary>
    public int Encode(SampleBlock block, Span<byte> bytes)
    {
        if (block.Int16FullScale == SampleFormat.Ci16FullScale && format == SampleFormat.Ci16 && BitConverter.IsLittleEndian)
        {
            for (int channel = 0; channel < channels; channel++)
                Place(Int16Samples(block, channel), channel, MemoryMarshal.Cast<byte, uint>(bytes));
            return 0;
        }

        Span<float> components = Components(block.Count);
        Span<long> samples = MemoryMarshal.Cast<float, long>(components);
        for (int channel = 0; channel < channels; channel++)
            Place(MemoryMarshal.Cast<float, long>(block.ReadFloats(channel, 0, block.Count, ref _converted)), channel, samples);
        return components.IsEmpty ? 0 : format.Encode(components, bytes);
    }

    private static Span<uint> Int16Samples(SampleBlock block, int channel) => MemoryMarshal.Cast<short, uint>(block.Int16(channel));

    private void Deinterleave(ReadOnlySpan<uint> samples, SampleBlock block, int first)
    {
        if (channels == 1)
        {
            samples.CopyTo(Int16Samples(block, first));
            return;
        }

        int done = channels == 2 ? SplitPair(samples, Int16Samples(block, first), Int16Samples(block, first + 1)) : 0;
        for (int channel = 0; channel < channels; channel++)
            Pick(samples[(done * channels)..], channel, Int16Samples(block, first + channel)[done..]);
    }

    // Returns the samples done, a whole number of vectors.
    private static int SplitPair(ReadOnlySpan<uint> samples, Span<uint> first, Span<uint> second)
    {
        ReadOnlySpan<Vector<ulong>> input = MemoryMarshal.Cast<uint, Vector<ulong>>(samples);
        Span<Vector<uint>> a = MemoryMarshal.Cast<uint, Vector<uint>>(first), b = MemoryMarshal.Cast<uint, Vector<uint>>(second);
        for (int i = 0; i < a.Length; i++)
        {
            a[i] = Vector.Narrow(input[2 * i], input[2 * i + 1]);
            b[i] = Vector.Narrow(input[2 * i] >> 32, input[2 * i + 1] >> 32);
        }

        return a.Length * Vector<uint>.Count;
    }

    private void Place<TSample>(ReadOnlySpan<TSample> input, int channel, Span<TSample> samples)
    {
        for (int i = 0, step = channels; i < input.Length; i++)
            samples[i * step + channel] = input[i];
    }

    private void Pick<TSample>(ReadOnlySpan<TSample> samples, int channel, Span<TSample> output)
    {
        for (int i = 0, step = channels; i < output.Length; i++)
            output[i] = samples[i * step + channel];
    }

    // The commonest field recording, in one pass. Returns the samples done, a whole number of vectors.
    private static int DecodeCi16Pair(ReadOnlySpan<byte> bytes, Span<float> first, Span<float> second)
    {
        ReadOnlySpan<Vector<ulong>> input = MemoryMarshal.Cast<byte, Vector<ulong>>(bytes);
        Span<Vector<float>> a = MemoryMarshal.Cast<float, Vector<float>>(first), b = MemoryMarshal.Cast<float, Vector<float>>(second);
        int i = 0;
        for (; i + 1 < input.Length; i += 2)
        {
            (a[i], a[i + 1]) = ToFloats(Vector.Narrow(input[i], input[i + 1]));
            (b[i], b[i + 1]) = ToFloats(Vector.Narrow(input[i] >> 32, input[i + 1] >> 32));
        }

        return i * Vector<ulong>.Count;
    }

    private static (Vector<float>, Vector<float>) ToFloats(Vector<uint> samples)
    {
        Vector.Widen(Vector.AsVectorInt16(samples), out Vector<int> low, out Vector<int> high);
        return (Vector.ConvertToSingle(low) * Ci16Step, Vector.ConvertToSingle(high) * Ci16Step);
    }

    private Span<float> Components(int samples)
    {
        if (_components.Length < 2 * channels * samples)
            _components = new float[2 * channels * samples];
        return _components.AsSpan(0, 2 * channels * samples);
    }
}
