namespace Uwb.Sdr.Phy;

/// <summary>The interference that a frame met in the raw stream, all of it against the frame's mean signal power.</summary>
/// <param name="SirDb">The signal over the interference, each averaged over the frame and the antennas.</param>
/// <param name="Duty">The share of the frame's slots in which it was loud; 1 if it was steady.</param>
/// <param name="Spectrum">
/// Its mean power on each tone of the stream, from the lowest. Only the data tones of the bands in use are measured, and a strong
/// source spills onto the tones beside it.
/// </param>
internal sealed record FrameInterference(double SirDb, double Duty, float[] Spectrum);

/// <summary>
/// Measures a frame's interference for the user; decoding does not need it. What stands out of the noise among the frame's tones is
/// found from the residuals of its payload, and what is strong anywhere in the stream from the power that the frame and the noise do not explain.
/// </summary>
internal sealed class InterferenceMeter(Waveform waveform, int antennas)
{
    // Interference weaker than this against the signal is not told from a radio's own distortion, or from echoes past the zero pad.
    private const double Faintest = 0.02;

    // The stream's power is not known well enough to show less than this.
    private const double FaintestInStream = 0.7;

    // The worst period's pilots against the mean period's, beyond what noise does.
    private const double Bursty = 2.5;

    private const int Block = 1024;

    private readonly Synchroniser _synchroniser = new(waveform, antennas, weighsNoise: true);
    private readonly FrameDecoder _decoder = new(new DecoderOptions());
    private readonly AcquiredFrame _raw = new(waveform, antennas);
    private readonly SignalGauge _gauge = new(waveform, antennas);
    private readonly SamplePlanes _block = new(antennas, waveform.Oversample);

    /// <summary>Null if the frame shows nothing but white noise.</summary>
    public FrameInterference? Measure(SampleWindow samples, AcquiredFrame found, ReceivedFrame result)
    {
        _gauge.Measure(samples, found);
        bool isSuspect = result.WasSuppressed || _gauge.Noise.IsColoured || found.Reader.Tracker.Burstiness > Bursty;
        if (!isSuspect || found.IsCutShort(samples))
            return null;

        _raw.Acquisition.CopyFrom(found.Acquisition, samples.Layout.Unit / found.Unit);
        NoiseMap noise = _gauge.Noise;
        if (found.Layout is not null)
        {
            _synchroniser.Train(samples, _raw);
            _raw.Header = found.Header;
            _raw.Layout = found.Layout;
            noise = _decoder.MeasureNoise(samples, _raw, result);
        }

        // Powers are those of one tone under the acquisition's gains, summed over the tones that they fill.
        double signal = Numerology.UsedTones * _gauge.LevelledTonePower;
        double perSlot = Numerology.SlotSamples / _raw.Acquisition.Window.NoiseGain;
        float[] spectrum = new float[Numerology.FftSize * waveform.Oversample];
        double onTones = noise.IsColoured ? FillSpectrum(noise, perSlot / signal, spectrum) : 0;
        double inStream = (StreamPower(samples, found) - noise.Floor * perSlot * spectrum.Length) / signal - 1;
        double ratio = Math.Max(onTones, inStream > FaintestInStream ? inStream : 0);
        return ratio > Faintest && double.IsFinite(ratio) ? new(-10 * Math.Log10(ratio), noise.LoudShare > 0 ? noise.LoudShare : 1, spectrum) : null;
    }

    // Returns the sum. Each pilot is taken to be like the data tones about it.
    private double FillSpectrum(NoiseMap noise, double scale, float[] spectrum)
    {
        double total = 0;
        for (int band = 0; band < 3; band++)
        {
            for (int lane = 0; lane < Numerology.DataTones && waveform.Visits(band); lane++)
            {
                double excess = (noise.MeanPower(band).At(lane) - noise.Floor) * scale;
                spectrum[spectrum.Length / 2 + Numerology.FftSize * waveform.BandOffset(band) + (int)ToneMap.Tones[lane]] = (float)Math.Max(excess, 0);
                total += excess;
            }
        }

        return total * (Numerology.DataTones + Numerology.PilotTones) / Numerology.DataTones;
    }

    // The frame's mean power without DC, in the same units.
    private double StreamPower(SampleWindow samples, AcquiredFrame found)
    {
        long start = found.Acquisition.Start;
        int blocks = (int)(found.End - start) / Block;
        double total = 0;
        float[] gains = _raw.Acquisition.Gains;
        for (int block = 0; block < blocks; block++)
        {
            long first = start + (long)block * Block;
            _block.Reset(first, Block);
            _block.Load(samples, first, Block);
            for (int antenna = 0; antenna < antennas; antenna++)
                total += Variance(antenna, first, gains[antenna]);
        }

        return total / (blocks * (antennas - gains.AsSpan().Count(0f))) * Numerology.FftSize * Numerology.SlotSamples;
    }

    private double Variance(int antenna, long first, float gain)
    {
        var dc = new ComplexVector(_block.Mean(antenna, first, Block));
        Vector<float> energy = default;
        for (int phase = 0; phase < _block.Phases; phase++)
        {
            ComplexRow row = _block.Row(antenna, phase, first, Block);
            for (int n = 0; n < Block; n += ComplexVector.Count)
                energy += ((row[n] - dc) * gain).Power;
        }

        return Vector.Sum(energy) / (Block * _block.Phases);
    }
}
