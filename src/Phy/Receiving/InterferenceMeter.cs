using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Sync;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Receiving;

/// <summary>
/// Measures a frame's interference for the user; decoding does not need it. What is strong shows in the stream's envelope, what is
/// narrow or outside the bands in its spectrum, and what is weak in the residuals of the payload. Each of the three can only miss
/// some of it, so the largest counts. The method is our own. Raw samples and the decoded frame go in, and a
/// <see cref="FrameInterference"/> comes out. All powers here are against the frame's signal.
/// </summary>
internal sealed class InterferenceMeter(Waveform waveform, int antennas)
{
    // Weaker interference is not told from a radio's own distortion, nor from the noise.
    private const double Faintest = 0.02;
    private const double FaintestOverNoise = 0.25;

    // The preamble gives the payload's power only to about a third, so the envelope cannot show less than this.
    private const double FaintestInEnvelope = 0.8;

    // A step of the envelope must be this many times the signal and noise to be on.
    private const double LoudStep = 3;

    // A burst whose mean is this loud is taken from the envelope alone.
    private const double LoudBurst = 5;

    // The preamble's power is used only if its standard error is below this share of it.
    private const double MaxSignalError = 0.3;

    // Residuals are the link's own distortion if they are on for more than this share of the frame,
    // and the stream before the frame has less than the second share of their level.
    private const double SteadyDuty = 0.6;
    private const double MaxShareBefore = 0.4;

    // Steps of the envelope in one slot, and in the three slots that visit every band.
    private const int StepsPerSlot = Numerology.SlotSamples / RawPower.Step;
    private const int StepsPerSpan = (Numerology.Bands * Numerology.SlotSamples + RawPower.Step - 1) / RawPower.Step;

    // A tone spacing stands out above this many times the noise, plus so many times a tone's mean signal in and outside the bands.
    private const double OverNoise = 4;
    private const double OverSignal = 10;
    private const double OverSkirts = 0.15;

    // Tone spacings from a band's centre to where its skirts have fallen.
    private const int HalfBand = 68;

    private readonly Synchroniser _synchroniser = new(waveform, antennas, weighsNoise: true, codes: []);
    private readonly FrameDecoder _decoder = new(new DecoderOptions());
    private readonly AcquiredFrame _raw = new(waveform, antennas);
    private readonly SignalGauge _gauge = new(waveform, antennas);
    private readonly PreamblePower _preamble = new(waveform, antennas);
    private readonly RawPower _power = new(waveform.Oversample, antennas);
    private readonly float[] _spectrum = new float[Numerology.FftSize * waveform.Oversample];
    private readonly bool[] _isInBand = BandMask(waveform);

    // The signal's mean power in the levelled stream, and what turns the power on a tone into a share of it.
    private double _signal;
    private double _perTone;
    private int _liveAntennas;

    /// <summary>Sets the frame's <see cref="ReceivedFrame.SignalPower"/>. Null if it shows nothing but noise.</summary>
    public FrameInterference? Measure(SampleWindow samples, AcquiredFrame found, ReceivedFrame result)
    {
        if (found.IsCutShort(samples) || found.Layout is null || !Gauge(samples, found, result))
            return null;

        _power.Measure(samples, found.Acquisition.Start, found.End, _raw.Acquisition.Gains);
        double outside = _power.Floor / _signal;
        double noise = _gauge.Noise.Floor * _perTone;
        bool isLikeNoise = _liveAntennas == 1 && noise > OverNoise * outside && noise * Numerology.UsedTones > Faintest;
        bool isSuspect = result.WasSuppressed || _gauge.Noise.IsColoured || isLikeNoise || result.Status != FrameStatus.Ok;

        Array.Clear(_spectrum);
        BurstShape onTones = default;
        if (isSuspect)
        {
            NoiseMap map = LearnResiduals(samples, found, result);
            noise = isLikeNoise ? outside : map.Floor * _perTone;
            onTones = map.IsColoured || isLikeNoise ? FromResiduals(map, found.Layout, noise) : default;
            noise = map.IsColoured ? Math.Min(noise, outside) : noise;
        }

        double streamNoise = Math.Min(noise * _spectrum.Length, _power.QuietPower / _signal);
        if (onTones.Level < FaintestInEnvelope && IsOwnDistortion(onTones, Math.Min(noise, outside) * _spectrum.Length))
        {
            onTones = default;
            Array.Clear(_spectrum);
        }

        BurstShape shape = Loudest(onTones, noise, streamNoise);
        double threshold = Math.Max(Faintest, FaintestOverNoise * noise * Numerology.UsedTones);
        bool standsOut = shape.Level > threshold && double.IsFinite(shape.Level);
        if (!standsOut)
            return null;
        return new FrameInterference(-10 * Math.Log10(shape.Level), shape.Duty, [.. _spectrum], isLikeNoise && !_gauge.Noise.IsColoured);
    }

    // The largest of what the residuals, the spectrum and the envelope show.
    private BurstShape Loudest(BurstShape onTones, double noise, double streamNoise)
    {
        (double inBand, double outOfBand) = FromSpectrum(noise);
        BurstShape inEnvelope = FromEnvelope(streamNoise);
        if (inEnvelope.Level > LoudBurst)
            return inEnvelope;

        BurstShape inSpectrum = new(inBand + outOfBand, Duty: 1);
        BurstShape inResiduals = onTones.Level > 0 ? onTones with { Level = onTones.Level + outOfBand } : default;
        return BurstShape.Louder(BurstShape.Louder(inResiduals, inSpectrum), inEnvelope);
    }

    private static bool[] BandMask(Waveform waveform)
    {
        int tones = Numerology.FftSize * waveform.Oversample;
        IEnumerable<int> bands = Enumerable.Range(0, Numerology.Bands).Where(waveform.Visits);
        int[] centres = [.. bands.Select(band => Numerology.FftSize * waveform.BandOffset(band))];
        bool IsInBand(int tone) => Array.Exists(centres, centre => Math.Abs(tone - centre) <= HalfBand);
        return [.. Enumerable.Range(-tones / 2, tones).Select(IsInBand)];
    }

    private bool Gauge(SampleWindow samples, AcquiredFrame found, ReceivedFrame result)
    {
        const double StreamPerTone = (double)Numerology.UsedTones / (Numerology.FftSize * Numerology.SlotSamples);
        _gauge.Measure(samples, found);
        _raw.Acquisition.CopyFrom(found.Acquisition, samples.Layout.Unit / found.Unit);
        _liveAntennas = antennas - _raw.Acquisition.Gains.AsSpan().Count(0f);

        // The gauge sees through far stronger interference, but only in the directions that it leaves free.
        (double power, double error) = _preamble.Measure(samples, _raw.Acquisition, _gauge.LevelledTonePower);
        double tonePower = error < MaxSignalError * power ? power : _gauge.LevelledTonePower;
        _signal = StreamPerTone * tonePower / _raw.Acquisition.Window.SignalGain;
        _perTone = 1 / (_raw.Acquisition.Window.NoiseGain * Numerology.FftSize * _signal);
        if (_signal is not (> 0 and < double.PositiveInfinity))
            return false;
        foreach (float gain in _raw.Acquisition.Gains)
            result.SignalPower += gain > 0 ? _signal * Math.Pow(samples.Layout.Unit / gain, 2) / antennas : 0;
        return true;
    }

    private NoiseMap LearnResiduals(SampleWindow samples, AcquiredFrame found, ReceivedFrame result)
    {
        _synchroniser.Train(samples, _raw);
        _raw.Header = found.Header;
        _raw.Layout = found.Layout;
        return _decoder.MeasureNoise(samples, _raw, result);
    }

    // The pilots and guards are taken to be like the data tones about them.
    private BurstShape FromResiduals(NoiseMap map, FrameLayout layout, double noise)
    {
        const double AllTones = (double)(Numerology.DataTones + Numerology.PilotTones) / Numerology.DataTones;
        double scale = _perTone * antennas / _liveAntennas;
        double level = 0;
        double mean = 0;
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (!waveform.Visits(band))
                continue;

            int centre = _spectrum.Length / 2 + Numerology.FftSize * waveform.BandOffset(band);
            for (int lane = 0; lane < Numerology.DataTones; lane++)
                _spectrum[centre + (int)ToneMap.Tones[lane]] = (float)(AllTones * (map.MeanPower(band).At(lane) * scale - noise));

            IEnumerable<int> payloadSlots = Enumerable.Range(layout.PayloadStart, layout.Slots - layout.PayloadStart);
            IEnumerable<int> visits = payloadSlots.Where(slot => waveform.Band(slot) == band);
            double[] excess = [.. visits.Select(slot => AllTones * (ResidualPower(slot) * _perTone - Numerology.DataTones * noise))];
            var shape = BurstShape.Of(excess, maxDip: 1, least: FaintestOverNoise * noise * Numerology.UsedTones);
            level += shape.Level;
            mean += shape.Mean;
        }

        return level > 0 ? new BurstShape(level, mean / level) : default;
    }

    private double ResidualPower(int slot)
    {
        double power = 0;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            ComplexRow residuals = _decoder.Residuals[slot, antenna];
            for (int lane = 0; lane < Numerology.DataTones; lane++)
                power += residuals.Get(lane).Power();
        }

        return power / _liveAntennas;
    }

    // Echoes, fading, clipping and phase noise leave steady residuals too, but not before the frame begins.
    private bool IsOwnDistortion(BurstShape onTones, double streamNoise)
    {
        double before = 0;
        foreach (double power in _power.Envelope[..RawPower.StepsBefore])
            before += power / RawPower.StepsBefore;
        return onTones.Duty > SteadyDuty && before / _signal - streamNoise < MaxShareBefore * onTones.Level;
    }

    private (double InBand, double OutOfBand) FromSpectrum(double noise)
    {
        double toneSignal = waveform.VisitsPerPeriod(waveform.Band(0)) / (double)(Waveform.HopPeriod * Numerology.UsedTones);
        double inBand = 0;
        double outOfBand = 0;
        for (int tone = 0; tone < _spectrum.Length; tone++)
        {
            double excess = _power.Spectrum[tone] / _signal - noise;
            double threshold = OverNoise * noise + toneSignal * (_isInBand[tone] ? OverSignal : OverSkirts);
            if (excess < threshold)
                continue;

            if (_isInBand[tone])
                inBand += excess;
            else
                outOfBand += excess;
            _spectrum[tone] = (float)Math.Max(_spectrum[tone], excess);
        }

        return (inBand, outOfBand);
    }

    private BurstShape FromEnvelope(double streamNoise)
    {
        Span<double> excess = _power.Envelope[RawPower.StepsBefore..];
        double expected = 1 + streamNoise;
        foreach (ref double power in excess)
            power = power / _signal - expected;
        var bursts = BurstShape.Of(excess, StepsPerSlot, LoudStep * expected);
        if (bursts.Level > LoudBurst * expected)
            return bursts;

        // Over longer spans the frame's own envelope is flat.
        int spans = excess.Length / StepsPerSpan;
        for (int span = 0; span < spans; span++)
        {
            double sum = 0;
            foreach (double power in excess.Slice(span * StepsPerSpan, StepsPerSpan))
                sum += power;
            excess[span] = sum / StepsPerSpan;
        }

        bursts = BurstShape.Of(excess[..spans], maxDip: 1, least: FaintestInEnvelope * expected / 2);
        return bursts.Level > FaintestInEnvelope * expected ? bursts : default;
    }
}
