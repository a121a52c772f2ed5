using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Loopback;

/// <summary>Measures the power that <see cref="ChannelSettings.SignalPower"/> asks for, in a stream from anywhere.</summary>
internal static class SignalMeter
{
    private const int ZeroPad = 37;

    /// <summary>
    /// The mean power while the stream is active, summed over its channels; 0 if it never is. A run of exact zeros counts as
    /// far as a symbol's padding would reach, and as idle beyond that. Samples that are not finite are left out.
    /// </summary>
    public static double ActivePower(ISampleSource source, CancellationToken cancellationToken)
    {
        var block = new SampleBlock(source.Info.Channels);
        double[] powers = new double[block.Capacity];
        double energy = 0;
        long active = 0, padding = 0;
        while (source.Read(block, cancellationToken))
        {
            Span<double> power = powers.AsSpan(0, block.Count);
            power.Clear();
            for (int channel = 0; channel < block.Channels; channel++)
            {
                ReadOnlySpan<float> samples = block[channel];
                for (int i = 0; i < power.Length; i++)
                    power[i] += (double)samples[2 * i] * samples[2 * i] + (double)samples[2 * i + 1] * samples[2 * i + 1];
            }

            foreach (double value in power)
            {
                if (value > 0 && double.IsFinite(value))
                    (energy, active, padding) = (energy + value, active + 1, ZeroPad * source.Info.Oversample);
                else if (value == 0 && padding > 0)
                    (active, padding) = (active + 1, padding - 1);
            }
        }

        return active == 0 ? 0 : energy / active;
    }
}
