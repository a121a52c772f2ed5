using System.Numerics;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Loopback.Settings;
using Uwb.Sdr.Radio.Air;

namespace Uwb.Sdr.Loopback.Interference;

/// <summary>
/// A tone, steady or drifting to and fro. Its amplitude makes up for the channel at its frequency, so that it never fades.
/// </summary>
internal sealed class ToneSource
{
    // A drifting tone is lifted out of a null by 40 dB at most, since its amplitude follows only from one run to the next.
    private const double DeepestFade = 1e-4;

    // For a steady tone the limit only guards against a division by zero.
    private const double DeepestSteadyFade = 1e-12;

    private readonly Emission _emission;
    private readonly Func<double, double> _powerGain;
    private readonly int _oversample, _runSamples;
    private Complex _phasor, _step, _chirp;
    private double _amplitude, _amplitudeStep;
    private long _runs;
    private int _left;

    /// <summary>Starts at the tone's centre.</summary>
    /// <param name="emission">The tone.</param>
    /// <param name="oversample">The stream's.</param>
    /// <param name="powerGain">The channel's, at a frequency in cycles a sample.</param>
    /// <param name="rng">Gives the first phase.</param>
    public ToneSource(Emission emission, int oversample, Func<double, double> powerGain, Rng rng)
    {
        _emission = emission;
        _oversample = oversample;
        _powerGain = powerGain;
        _runSamples = Numerology.SlotSamples * oversample;
        _phasor = rng.NextPhasor();
        _amplitude = Amplitude(Frequency(0));
    }

    public void Fill(Span<float> re, Span<float> im)
    {
        for (int done = 0; done < re.Length;)
        {
            if (_left == 0)
                BeginRun();
            int take = Math.Min(_left, re.Length - done);
            Turn(re.Slice(done, take), im.Slice(done, take));
            _left -= take;
            done += take;
        }
    }

    private void Turn(Span<float> re, Span<float> im)
    {
        Complex phasor = _phasor, step = _step, chirp = _chirp;
        double amplitude = _amplitude;
        for (int i = 0; i < re.Length; i++)
        {
            re[i] = (float)(amplitude * phasor.Real);
            im[i] = (float)(amplitude * phasor.Imaginary);
            phasor *= step;
            step *= chirp;
            amplitude += _amplitudeStep;
        }

        _phasor = phasor;
        _step = step;
        _amplitude = amplitude;
    }

    // Over a run of one symbol, frequency and amplitude move in straight lines.
    private void BeginRun()
    {
        double from = Frequency(_runs);
        double to = Frequency(_runs + 1);
        _runs++;
        _phasor /= _phasor.Magnitude;
        _step = Complex.FromPolarCoordinates(1, Math.Tau * from);
        _chirp = Complex.FromPolarCoordinates(1, Math.Tau * (to - from) / _runSamples);
        _amplitudeStep = _emission.Drift == 0 ? 0 : (Amplitude(to) - _amplitude) / _runSamples;
        _left = _runSamples;
    }

    // In cycles a sample.
    private double Frequency(long symbol)
    {
        double tones = _emission.Centre;
        if (_emission.Drift != 0)
        {
            // A triangle wave that starts at 0, and peaks at ±½ after half a crossing.
            double crossings = _emission.Drift * symbol / 1000 / _emission.Width;
            tones += _emission.Width * (0.5 - Math.Abs(Math.IEEERemainder(crossings - 0.5, 2)));
        }

        return tones / (Numerology.FftSize * _oversample);
    }

    private double Amplitude(double frequency)
    {
        double minPowerGain = _emission.Drift == 0 ? DeepestSteadyFade : DeepestFade;
        return 1 / Math.Sqrt(Math.Max(_powerGain(frequency), minPowerGain));
    }
}
