using System.Numerics;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Loopback;

/// <summary>Carrier offset and phase noise, the same on every antenna.</summary>
internal sealed class Oscillator(double offsetHz, double linewidthHz, double sampleRateHz, int capacity, Rng rng)
{
    private readonly GaussianNoise _noise = new(rng);
    private readonly float[] _radians = new float[capacity + Vector<float>.Count];
    private double _turns;

    public void Apply(Planes samples, int count)
    {
        if (offsetHz == 0 && linewidthHz == 0)
            return;

        // A Lorentzian line of width B is a walk whose phase gains a variance of 2π·B rad² each second.
        Span<float> radians = _radians.AsSpan(0, count);
        radians.Clear();
        if (linewidthHz > 0)
            _noise.Add(radians, (float)Math.Sqrt(linewidthHz / sampleRateHz / Math.Tau));
        double turns = _turns, step = offsetHz / sampleRateHz;
        foreach (ref float value in radians)
        {
            double now = turns;
            turns += step + value;
            value = (float)(Math.Tau * (now - Math.Round(now)));
        }

        _turns = turns - Math.Round(turns);
        for (int i = 0; i < count; i += Vector<float>.Count)
        {
            (Vector<float> sin, Vector<float> cos) = Vector.SinCos(new Vector<float>(_radians, i));
            for (int antenna = 0; antenna < samples.Antennas; antenna++)
            {
                Vector<float> re = new(samples.Re(antenna), i), im = new(samples.Im(antenna), i);
                (re * cos - im * sin).CopyTo(samples.Re(antenna), i);
                (re * sin + im * cos).CopyTo(samples.Im(antenna), i);
            }
        }
    }
}
