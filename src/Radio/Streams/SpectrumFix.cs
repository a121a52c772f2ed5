using System.Numerics;

namespace Uwb.Sdr.Radio.Streams;

/// <summary>
/// Puts right a stream that was recorded with I and Q exchanged, or off the signal's centre. The tuner's DC is taken out before
/// a shift, which would turn it into a tone among the signal's.
/// </summary>
internal sealed class SpectrumFix(int channels, bool swapIq, double cyclesPerSample)
{
    // The DC is the mean of about this many samples. That follows its drift, and takes 45 dB less than the signal's power with it.
    private const int DcSamples = 1 << 16;

    private readonly Complex _step = Complex.FromPolarCoordinates(1, -Math.Tau * cyclesPerSample);
    private readonly (Complex Mean, int Samples)[] _dc = new (Complex, int)[channels];
    private double _cycles;

    /// <summary>False for samples that are yet to be sent, and have no DC.</summary>
    public bool RemovesDc { get; init; } = true;

    public void Apply(SampleBlock block)
    {
        for (int channel = 0; channel < block.Channels; channel++)
        {
            Span<float> values = block[channel];
            Complex dc = cyclesPerSample == 0 || !RemovesDc ? 0 : UpdateDc(channel, values);
            var turn = Complex.FromPolarCoordinates(1, -Math.Tau * _cycles);
            for (int i = 0; i < values.Length; i += 2, turn *= _step)
            {
                Complex value = new Complex(values[i], values[i + 1]) - dc;
                value = (swapIq ? new Complex(value.Imaginary, value.Real) : value) * turn;
                values[i] = (float)value.Real;
                values[i + 1] = (float)value.Imaginary;
            }
        }

        _cycles = (_cycles + cyclesPerSample * block.Count) % 1;
    }

    // A block counts towards its own DC, so there is no time to settle. Wild values are left out, or the mean would carry them on.
    private Complex UpdateDc(int channel, ReadOnlySpan<float> values)
    {
        float limit = WildLimit(values);
        Complex sum = 0;
        int count = 0;
        for (int i = 0; i < values.Length; i += 2)
        {
            if (Math.Abs(values[i]) + Math.Abs(values[i + 1]) <= limit)
            {
                sum += new Complex(values[i], values[i + 1]);
                count++;
            }
        }

        ref (Complex Mean, int Samples) dc = ref _dc[channel];
        if (count == 0)
            return dc.Mean;
        dc.Samples = Math.Max(Math.Min(dc.Samples + count, DcSamples), count);
        dc.Mean += (sum - count * dc.Mean) / dc.Samples;
        return dc.Mean;
    }

    // Far above any signal: a thousand times the largest of a few samples, once the very largest is set aside.
    private static float WildLimit(ReadOnlySpan<float> values)
    {
        float largest = 0, second = 0;
        for (int i = 0; i < values.Length; i += values.Length / 64 + 1)
        {
            float size = float.IsFinite(values[i]) ? Math.Abs(values[i]) : 0;
            second = Math.Max(second, Math.Min(largest, size));
            largest = Math.Max(largest, size);
        }

        return Math.Min(1000 * second, float.MaxValue);
    }
}
