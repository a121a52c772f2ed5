using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// The power of a frame's signal in the raw stream, however much interference lies on it. The preamble's 24 slots give
/// each odd tone's channel h and the covariance R of everything else. If the signal has no favoured direction, its power
/// on a tone of one antenna is Σ hᴴ·R⁻¹·h / Σ tr R⁻¹, in which the directions and tones that are interfered with hardly
/// count.
/// </summary>
internal sealed class SignalGauge(Waveform waveform, int antennas)
{
    private static readonly float[] OddLanes =
        [.. ToneMap.Tones.Select((tone, lane) => lane < Numerology.DataTones && tone % 2 != 0 ? 1f : 0)];

    private readonly SlotReader _reader = new(waveform, antennas);
    private readonly PreambleFit _fit = new(waveform, antennas);
    private readonly RowGrid _tones = new(FrameLayout.PreambleSlots, antennas);
    private readonly RowGrid _channel = new(Numerology.Bands, antennas);
    private readonly RowGrid _work = new(1, antennas);

    /// <summary>The noise and interference on the preamble.</summary>
    public NoiseMap Noise { get; } = new();

    /// <summary>The power on a data tone of any antenna, after the acquisition's gain.</summary>
    public double LevelledTonePower { get; private set; }

    /// <summary>The power on a data tone of each antenna, in the stream's units and before any gain.</summary>
    public double[] TonePowers { get; } = new double[antennas];

    /// <summary>Measures a frame whose timing and carrier are known, perhaps from a cleaned copy of the stream.</summary>
    public void Measure(SampleWindow samples, AcquiredFrame frame)
    {
        _reader.Acquisition.CopyFrom(frame.Acquisition, samples.Layout.Unit / frame.Unit);
        _reader.ReadUntracked(samples, FrameLayout.PreambleSlots, _tones);
        _fit.Sum(_tones, FrameLayout.PreambleSlots, _channel);
        _fit.LearnNoise(_tones, _channel, Noise);

        float[] gains = _reader.Acquisition.Gains;
        double signal = 0;
        double response = 1e-30;
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (!waveform.Visits(band))
                continue;

            // Whitening leaves the sum of so many visits with that much noise on each antenna.
            Noise.SelectTypical(band);
            Noise.Whiten(_channel, band, _work, 0);
            int liveAntennas = antennas - gains.AsSpan().Count(0f);
            float noiseBias = OddLanes.Sum() * liveAntennas / _fit.Gain;
            signal += OddPower() / (_fit.Gain * _fit.Gain) - noiseBias;
            for (int antenna = 0; antenna < antennas; antenna++)
                response += gains[antenna] > 0 ? ResponseTo(antenna) : 0;
        }

        LevelledTonePower = Math.Max(signal / response, 0);
        for (int antenna = 0; antenna < antennas; antenna++)
            TonePowers[antenna] = gains[antenna] > 0 ? LevelledTonePower / ((double)gains[antenna] * gains[antenna]) : 0;
    }

    // One antenna's part in Σ tr R⁻¹.
    private double ResponseTo(int antenna)
    {
        _work.Clear();
        _work[0, antenna].Fill(Complex.One, RowGrid.RowLength);
        Noise.Whiten(_work, 0, _work, 0);
        return OddPower();
    }

    private double OddPower()
    {
        var odd = new RealRow(OddLanes);
        Vector<float> power = default;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                power += _work[0, antenna][i].Power * odd[i];
        }

        return Vector.Sum(power);
    }
}
