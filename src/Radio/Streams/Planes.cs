using System.Numerics;
using System.Runtime.InteropServices;

namespace Uwb.Sdr.Radio.Streams;

/// <summary>Samples of several antennas with the real and imaginary parts apart, as filters want them.</summary>
internal sealed class Planes(int antennas, int capacity)
{
    // Room past the end lets a kernel finish its last vectors.
    private const int Slack = 128;

    private readonly float[][] _planes = [.. Enumerable.Range(0, 2 * antennas).Select(_ => new float[capacity + Slack])];

    public int Antennas => antennas;

    public int Capacity => capacity;

    /// <summary>
    /// As <see cref="Span{T}.CopyTo"/>, which leaves a few kilobytes to the C library. That uses <c>rep movsb</c>,
    /// and on AMD's Zen it is several times slower than this loop unless both ends are aligned alike.
    /// </summary>
    public static void Copy(ReadOnlySpan<float> source, Span<float> destination)
    {
        destination = destination[..source.Length];
        int vectors = source.Overlaps(destination) ? 0 : source.Length / Vector<float>.Count;
        int whole = vectors * Vector<float>.Count;
        ref float from = ref MemoryMarshal.GetReference(source), to = ref MemoryMarshal.GetReference(destination);
        for (nuint i = 0; i < (nuint)whole; i += (nuint)Vector<float>.Count)
            Vector.LoadUnsafe(ref from, i).StoreUnsafe(ref to, i);
        source[whole..].CopyTo(destination[whole..]);
    }

    public float[] Re(int antenna) => _planes[2 * antenna];

    public float[] Im(int antenna) => _planes[2 * antenna + 1];

    public void Clear(int start, int count)
    {
        foreach (float[] plane in _planes)
            Array.Clear(plane, start, count);
    }

    /// <summary>Moves <paramref name="count"/> samples from <paramref name="start"/> to the front.</summary>
    public void MoveToFront(int start, int count) => CopyTo(start, this, 0, count);

    /// <summary>Copies every antenna's samples. The two ranges may overlap.</summary>
    public void CopyTo(int start, Planes destination, int destinationStart, int count)
    {
        for (int plane = 0; plane < _planes.Length; plane++)
            Copy(_planes[plane].AsSpan(start, count), destination._planes[plane].AsSpan(destinationStart));
    }

    public void Deinterleave(int antenna, int start, ReadOnlySpan<float> interleaved)
    {
        Span<float> re = Re(antenna).AsSpan(start, interleaved.Length / 2), im = Im(antenna).AsSpan(start, re.Length);
        int done = Simd512.IsSupported ? Unzip<Simd512>(interleaved, re, im) : Unzip<SimdNative>(interleaved, re, im);
        for (int i = done; i < re.Length; i++)
        {
            re[i] = interleaved[2 * i];
            im[i] = interleaved[2 * i + 1];
        }
    }

    public void Interleave(int antenna, int start, Span<float> interleaved)
    {
        Span<float> re = Re(antenna).AsSpan(start, interleaved.Length / 2), im = Im(antenna).AsSpan(start, re.Length);
        int done = Simd512.IsSupported ? Zip<Simd512>(re, im, interleaved) : Zip<SimdNative>(re, im, interleaved);
        for (int i = done; i < re.Length; i++)
        {
            interleaved[2 * i] = re[i];
            interleaved[2 * i + 1] = im[i];
        }
    }

    // These two do the whole vectors, and return how many samples that was.
    private static int Unzip<T>(ReadOnlySpan<float> interleaved, Span<float> re, Span<float> im)
        where T : struct, ISimd<T>
    {
        ref float source = ref MemoryMarshal.GetReference(interleaved);
        int i = 0;
        for (; i + T.Count <= re.Length; i += T.Count)
        {
            (T even, T odd) = T.Unzip(T.Load(ref source, 2 * i), T.Load(ref source, 2 * i + T.Count));
            even.Store(ref MemoryMarshal.GetReference(re), i);
            odd.Store(ref MemoryMarshal.GetReference(im), i);
        }

        return i;
    }

    private static int Zip<T>(Span<float> re, Span<float> im, Span<float> interleaved)
        where T : struct, ISimd<T>
    {
        ref float destination = ref MemoryMarshal.GetReference(interleaved);
        int i = 0;
        for (; i + T.Count <= re.Length; i += T.Count)
        {
            (T low, T high) = T.Zip(T.Load(ref MemoryMarshal.GetReference(re), i), T.Load(ref MemoryMarshal.GetReference(im), i));
            low.Store(ref destination, 2 * i);
            high.Store(ref destination, 2 * i + T.Count);
        }

        return i;
    }
}
