using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Air;

namespace Uwb.Sdr.Loopback.Emulator;

/// <summary>Measures the power that <see cref="ChannelSettings.SignalPower"/> asks for, in a stream from anywhere.</summary>
internal sealed class SignalMeter(StreamInfo stream)
{
    private double[] _powers = [];
    private double _energy;
    private long _activeSamples, _paddingLeft;

    /// <summary>
    /// The mean power while the stream is active, summed over its channels; 0 if it never is. A run of exact zeros counts as
    /// far as a symbol's padding would reach, and as idle beyond that. Samples that are not finite are left out.
    /// </summary>
    public double Power => _activeSamples == 0 ? 0 : _energy / _activeSamples;

    /// <summary>The <see cref="Power"/> of a whole stream.</summary>
    public static double ActivePower(ISampleSource source, CancellationToken cancellationToken)
    {
        var meter = new SignalMeter(source.Info);
        var block = new SampleBlock(source.Info.Channels);
        while (source.Read(block, cancellationToken))
            meter.Add(block);
        return meter.Power;
    }

    public void Add(SampleBlock block)
    {
        foreach (double power in PowersOf(block))
        {
            if (power > 0 && double.IsFinite(power))
            {
                _energy += power;
                _activeSamples++;
                _paddingLeft = Numerology.ZeroPad * stream.Oversample;
            }
            else if (power == 0 && _paddingLeft > 0)
            {
                _activeSamples++;
                _paddingLeft--;
            }
        }
    }

    private Span<double> PowersOf(SampleBlock block)
    {
        if (_powers.Length < block.Count)
            _powers = new double[block.Capacity];
        Span<double> powers = _powers.AsSpan(0, block.Count);
        powers.Clear();
        for (int channel = 0; channel < block.Channels; channel++)
        {
            ReadOnlySpan<float> samples = block[channel];
            for (int i = 0; i < powers.Length; i++)
                powers[i] += (double)samples[2 * i] * samples[2 * i] + (double)samples[2 * i + 1] * samples[2 * i + 1];
        }

        return powers;
    }
}
