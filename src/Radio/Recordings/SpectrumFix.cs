using System.Numerics;

namespace Uwb.Sdr.Radio;

/// <summary>Puts right a stream that was recorded with I and Q exchanged, or off the signal's centre.</summary>
internal sealed class SpectrumFix(bool swapIq, double cyclesPerSample)
{
    private readonly Complex _step = Complex.FromPolarCoordinates(1, -Math.Tau * cyclesPerSample);
    private double _cycles;

    public void Apply(SampleBlock block)
    {
        for (int channel = 0; channel < block.Channels; channel++)
        {
            Span<float> values = block[channel];
            var turn = Complex.FromPolarCoordinates(1, -Math.Tau * _cycles);
            for (int i = 0; i < values.Length; i += 2, turn *= _step)
            {
                Complex value = (swapIq ? new Complex(values[i + 1], values[i]) : new Complex(values[i], values[i + 1])) * turn;
                (values[i], values[i + 1]) = ((float)value.Real, (float)value.Imaginary);
            }
        }

        _cycles = (_cycles + cyclesPerSample * block.Count) % 1;
    }
}
