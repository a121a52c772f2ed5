using System.Numerics;

namespace Uwb.Sdr.Radio;

/// <summary>Changes the sample rate and delays by a fraction of a sample: output m is the input at time (m − delay)·ratio.</summary>
internal sealed class Resampler
{
    private readonly SincTable? _sinc;
    private readonly double _ratio, _delay;

    // The input index of the buffer's first sample, and the next output.
    private long _origin, _next;

    /// <summary>Starts a stream.</summary>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="capacity">The most samples added at once.</param>
    /// <param name="sinc">The interpolator.</param>
    /// <param name="ratio">Input samples for each output sample.</param>
    /// <param name="delay">A fraction of a sample.</param>
    public Resampler(int antennas, int capacity, SincTable sinc, double ratio, double delay = 0)
    {
        (_ratio, _delay, _sinc) = (ratio, delay, ratio == 1 && delay == 0 ? null : sinc);
        Buffer = new Planes(antennas, capacity + 2 * sinc.Length + 4);
        Held = _sinc is null ? 0 : _sinc.Lead + 2;
        _origin = -Held;
    }

    /// <summary>The input is written here, at <see cref="Held"/>.</summary>
    public Planes Buffer { get; }

    public int Held { get; set; }

    /// <summary>How many inputs past the last one wanted it takes to bring that one out.</summary>
    public int Latency => _sinc is null ? 0 : _sinc.Length / 2 + 1;

    /// <summary>Skips the next inputs that would come out.</summary>
    public void Discard(int count) => _origin -= count;

    /// <summary>Writes as many outputs as the input allows, up to <paramref name="max"/>. When it returns 0 there is room for more input.</summary>
    public int Take(Planes output, int max)
    {
        int count = _sinc is null ? Copy(output, max) : Interpolate(_sinc, output, max);
        _next += count;
        if (count == 0)
        {
            int used = (int)Math.Clamp((long)Math.Floor((_next - _delay) * _ratio) - (_sinc?.Lead ?? 0) - _origin, 0, Held);
            Buffer.MoveToFront(used, Held -= used);
            _origin += used;
        }

        return count;
    }

    private static float Dot(ReadOnlySpan<float> pulse, float[] samples, int first)
    {
        Vector<float> sum = default;
        for (int i = 0; i < pulse.Length; i += Vector<float>.Count)
            sum += new Vector<float>(pulse[i..]) * new Vector<float>(samples, first + i);
        return Vector.Sum(sum);
    }

    private int Copy(Planes output, int max)
    {
        int first = (int)(_next - _origin), count = Math.Clamp(Held - first, 0, max);
        for (int antenna = 0; antenna < Buffer.Antennas; antenna++)
        {
            Array.Copy(Buffer.Re(antenna), first, output.Re(antenna), 0, count);
            Array.Copy(Buffer.Im(antenna), first, output.Im(antenna), 0, count);
        }

        return count;
    }

    private int Interpolate(SincTable sinc, Planes output, int max)
    {
        for (int i = 0; i < max; i++)
        {
            double time = (_next + i - _delay) * _ratio, whole = Math.Floor(time);
            int first = (int)((long)whole - _origin) - sinc.Lead;
            if (first + sinc.Length > Held)
                return i;

            ReadOnlySpan<float> pulse = sinc.Pulse(time - whole);
            for (int antenna = 0; antenna < Buffer.Antennas; antenna++)
                (output.Re(antenna)[i], output.Im(antenna)[i]) = (Dot(pulse, Buffer.Re(antenna), first), Dot(pulse, Buffer.Im(antenna), first));
        }

        return max;
    }
}
