using System.Numerics;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Loopback.Impairments;

/// <summary>
/// CFO and phase noise, the same on every antenna. Sample n is multiplied in place by exp(j·(2π·offset·n/rate + φₙ)), where φ is
/// a Wiener process whose steps have the variance 2π·linewidth/rate.
/// </summary>
internal sealed class Oscillator(double offsetHz, double linewidthHz, double sampleRateHz, int capacity, Rng rng)
{
    // A steady carrier's phase is computed afresh this often, and comes from a table in between.
    private const int Run = 512;

    private readonly GaussianNoise _noise = new(rng);
    private readonly float[] _radians = linewidthHz > 0 ? new float[capacity + Vector<float>.Count] : [];
    private readonly Planes _steps = Steps(offsetHz / sampleRateHz);
    private double _turns;

    /// <summary>Turns <paramref name="count"/> samples, and up to a vector more.</summary>
    public void Apply(Planes samples, int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, samples.Capacity);
        if (linewidthHz > 0)
            Wander(samples, count);
        else if (offsetHz != 0 && Simd512.IsSupported)
            Turn<Simd512>(samples, count);
        else if (offsetHz != 0)
            Turn<SimdNative>(samples, count);
    }

    private static Planes Steps(double turnsPerSample)
    {
        var steps = new Planes(1, Run);
        for (int i = 0; i < Run; i++)
        {
            (double sin, double cos) = double.SinCosPi(2 * turnsPerSample * i);
            steps.Re(0)[i] = (float)cos;
            steps.Im(0)[i] = (float)sin;
        }

        return steps;
    }

    private void Turn<T>(Planes samples, int count)
        where T : struct, ISimd<T>
    {
        ref float stepRe = ref _steps.Re(0)[0], stepIm = ref _steps.Im(0)[0];
        for (int done = 0; done < count; done += Run)
        {
            int take = Math.Min(Run, count - done);
            (double sin, double cos) = double.SinCosPi(2 * _turns);
            var start = ComplexSimd<T>.Broadcast((float)cos, (float)sin);
            for (int antenna = 0; antenna < samples.Antennas; antenna++)
            {
                ref float re = ref samples.Re(antenna)[done], im = ref samples.Im(antenna)[done];
                for (nint i = 0; i < take; i += T.Count)
                {
                    ComplexSimd<T> carrier = start * ComplexSimd<T>.Load(ref stepRe, ref stepIm, i);
                    (carrier * ComplexSimd<T>.Load(ref re, ref im, i)).Store(ref re, ref im, i);
                }
            }

            _turns += take * offsetHz / sampleRateHz;
            _turns -= Math.Round(_turns);
        }
    }

    private void Wander(Planes samples, int count)
    {
        // A Lorentzian line of width B is a walk whose phase gains a variance of 2π·B rad² each second.
        Span<float> radians = _radians.AsSpan(0, count);
        radians.Clear();
        _noise.Add(radians, (float)Math.Sqrt(linewidthHz / sampleRateHz / Math.Tau));
        double turns = _turns;
        double step = offsetHz / sampleRateHz;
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
