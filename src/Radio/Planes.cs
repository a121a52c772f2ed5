using System.Numerics;
using System.Runtime.InteropServices;

namespace Uwb.Sdr.Radio;

/// <summary>Samples of several antennas with the real and imaginary parts apart, as filters want them.</summary>
internal sealed class Planes(int antennas, int capacity)
{
    // Room past the end lets a kernel finish its last vectors.
    private const int Slack = 128;

    private readonly float[][] _planes = [.. Enumerable.Range(0, 2 * antennas).Select(_ => new float[capacity + Slack])];

    public int Antennas => antennas;

    public int Capacity => capacity;

    public float[] Re(int antenna) => _planes[2 * antenna];

    public float[] Im(int antenna) => _planes[2 * antenna + 1];

    public void Clear(int start, int count)
    {
        foreach (float[] plane in _planes)
            Array.Clear(plane, start, count);
    }

    /// <summary>Moves <paramref name="count"/> samples from <paramref name="start"/> to the front.</summary>
    public void MoveToFront(int start, int count)
    {
        foreach (float[] plane in _planes)
            Array.Copy(plane, start, plane, 0, count);
    }

    public void Deinterleave(int antenna, int start, ReadOnlySpan<float> interleaved)
    {
        Span<float> re = Re(antenna).AsSpan(start, interleaved.Length / 2), im = Im(antenna).AsSpan(start, re.Length);
        ReadOnlySpan<Vector<ulong>> pairs = MemoryMarshal.Cast<float, Vector<ulong>>(interleaved);
        Span<Vector<uint>> low = MemoryMarshal.Cast<float, Vector<uint>>(re), high = MemoryMarshal.Cast<float, Vector<uint>>(im);
        for (int i = 0; i < low.Length; i++)
            (low[i], high[i]) = (Vector.Narrow(pairs[2 * i], pairs[2 * i + 1]), Vector.Narrow(pairs[2 * i] >> 32, pairs[2 * i + 1] >> 32));
        for (int i = low.Length * Vector<uint>.Count; i < re.Length; i++)
            (re[i], im[i]) = (interleaved[2 * i], interleaved[2 * i + 1]);
    }

    public void Interleave(int antenna, int start, Span<float> interleaved)
    {
        ReadOnlySpan<float> re = Re(antenna).AsSpan(start, interleaved.Length / 2), im = Im(antenna).AsSpan(start, re.Length);
        for (int i = 0; i < re.Length; i++)
            (interleaved[2 * i], interleaved[2 * i + 1]) = (re[i], im[i]);
    }
}
