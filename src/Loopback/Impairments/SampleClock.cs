using System.Numerics;

namespace Uwb.Sdr.Loopback;

/// <summary>The receiver's sample clock: output m is the input at time (m − delay)·(1 + offset).</summary>
internal sealed class SampleClock
{
    private readonly SincTable? _sinc;
    private readonly double _ratio, _delay;

    // The input index of the buffer's first sample, and the next output.
    private long _origin, _next;

    /// <summary>Starts a clock.</summary>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="capacity">The most samples added at once.</param>
    /// <param name="oversample">Chooses the interpolator.</param>
    /// <param name="offsetPpm">How much faster the input's clock runs.</param>
    /// <param name="delay">A fraction of a sample.</param>
    public SampleClock(int antennas, int capacity, int oversample, double offsetPpm, double delay)
    {
        (_ratio, _delay) = (1 + offsetPpm * 1e-6, delay);
        _sinc = offsetPpm == 0 && delay == 0 ? null : SincTable.For(oversample);
        Buffer = new Planes(antennas, capacity + 2 * (_sinc?.Length ?? 0) + 4);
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
