using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Framing;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// From a peak of the detector to an <see cref="AcquiredFrame"/>: timing and carrier, then the noise and channel that the
/// preamble shows, and the header, decoded coherently with the preamble as its training.
/// </summary>
internal sealed class Synchroniser(Waveform waveform, int antennas, bool weighsNoise, IReadOnlyList<UserCode> codes)
{
    /// <summary>How many positions past a peak the reading of a header may reach.</summary>
    public const int Reach = (FrameLayout.HeaderEnd + 2) * Numerology.SlotSamples;

    // DC, where it leaks, reaches this many tones either side.
    private const int DcTones = 6;

    // 1 in the lanes of the even data tones beyond those, which the preamble leaves empty.
    private static readonly float[] EmptyLanes =
        [.. ToneMap.Tones.Select((tone, lane) => lane < Numerology.DataTones && tone % 2 == 0 && Math.Abs(tone) > DcTones ? 1f : 0)];

    private static readonly float EmptyCount = EmptyLanes.Sum();

    private readonly PreambleAcquirer _acquirer = new(waveform, antennas);
    private readonly RowGrid _tones = new(FrameLayout.HeaderEnd, antennas);
    private readonly RowGrid _weighted = new(Numerology.Bands, antennas);
    private readonly PreambleFit _fit = new(waveform, antennas);
    private readonly ChannelSmoother _smoother = new();
    private readonly HeaderCoder _coder = new();
    private readonly NoiseMap _noise = new();
    private LinkMode? _recentMode;
    private FrameLayout? _layout;

    /// <summary>The noise that the preamble showed in the last <see cref="Train"/>, unless it was white.</summary>
    public NoiseMap? ColouredNoise { get; private set; }

    /// <inheritdoc cref="PreambleAverager.TimingSpread"/>
    public int TimingSpread => _acquirer.Averaged.TimingSpread;

    /// <summary>Confirms that a peak which a scanner has just returned is a preamble, and finds its timing and carrier.</summary>
    public bool TryAcquire(PreambleScanner scanner, PreamblePeak peak, AntennaSet heard, AcquiredFrame frame) =>
        _acquirer.TryAcquire(scanner.Samples, peak.Start, peak.Metric.Turns(), heard, frame.Acquisition);

    /// <summary>
    /// Learns the noise and channel from the mean of the repeats that the last acquisition made. It is quicker than
    /// <see cref="Train"/>.
    /// </summary>
    public void TrainOnAverage(SampleWindow samples, AcquiredFrame frame)
    {
        ColouredNoise = null;
        frame.Reader.ReadAveragedOpening(samples, _acquirer.Averaged, _tones);
        _fit.Sum(_tones, Waveform.HopPeriod, frame.Channel);
        Finish(samples, frame, Waveform.HopPeriod);
    }

    /// <summary>Learns the noise, with its colour, and the channel from every slot of the preamble.</summary>
    public void Train(SampleWindow samples, AcquiredFrame frame)
    {
        ColouredNoise = null;
        frame.Reader.ReadOpening(samples, _tones, noise: null);
        _fit.Sum(_tones, FrameLayout.PreambleSlots, frame.Channel);
        if (weighsNoise && LearnNoise(frame.Channel))
        {
            // The tracker can now discount the pilots that are interfered with.
            frame.Reader.ReadOpening(samples, _tones, _noise);
            _fit.Sum(_tones, FrameLayout.PreambleSlots, frame.Channel);
            LearnNoise(frame.Channel);
            ColouredNoise = _noise;
        }

        Finish(samples, frame, FrameLayout.PreambleSlots);
    }

    /// <summary>Sets the status, header and layout of the frame last trained on. False if the header fails its CRC.</summary>
    public bool ReadHeader(AcquiredFrame frame)
    {
        Span<byte> bytes = stackalloc byte[FrameHeader.Bytes];
        frame.Layout = null;
        frame.MissingFingerprint = null;
        frame.Status = FrameStatus.HeaderFailed;
        if (!_coder.Decode(_tones, Weigh(frame.Channel), waveform, bytes))
            return false;

        frame.Status = FrameStatus.Unsupported;
        if (!FrameHeader.TryRead(bytes, _recentMode, codes, out FrameHeader header))
        {
            frame.MissingFingerprint = FrameHeader.MissingFingerprint(bytes, codes);
            return true;
        }

        _recentMode = header.Mode;
        _layout = header.Mode.Layout(header.CodedLength, waveform, _layout);
        if (header.Allows(_layout) && antennas >= header.Mode.MinReceiveAntennas)
        {
            frame.Status = FrameStatus.Ok;
            frame.Header = header;
            frame.Layout = _layout;
        }

        return true;
    }

    private void Finish(SampleWindow samples, AcquiredFrame frame, int slots)
    {
        double noise = MeasureNoise(frame, slots);
        _smoother.SmoothOddTones(frame.Channel, waveform, noise * _fit.Gain);
        frame.MeasurePreamble(_fit.Gain);
        frame.MeasureSnr(_tones, FrameLayout.PreambleSlots, FrameLayout.HeaderEnd);
        frame.Unit = samples.Layout.Unit;
    }

    // From the preamble's last slots. Returns the mean over the antennas.
    private double MeasureNoise(AcquiredFrame frame, int slots)
    {
        var empty = new RealRow(EmptyLanes);
        double total = 0;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            Vector<float> power = default;
            for (int slot = FrameLayout.PreambleSlots - slots; slot < FrameLayout.PreambleSlots; slot++)
            {
                ComplexRow row = _tones[slot, antenna];
                for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                    power += row[i].Power * empty[i];
            }

            frame.Noise[antenna] = Vector.Sum(power) / (slots * EmptyCount);
            total += frame.Noise[antenna];
        }

        return total / antennas;
    }

    // Returns whether the noise is coloured.
    private bool LearnNoise(RowGrid channel)
    {
        _fit.LearnNoise(_tones, channel, _noise);
        return _noise.IsColoured;
    }

    // Matching against R⁻¹·H is the best use of the antennas in noise of covariance R.
    private RowGrid Weigh(RowGrid channel)
    {
        if (ColouredNoise is null)
            return channel;

        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (!waveform.Visits(band))
                continue;
            ColouredNoise.SelectTypical(band);
            ColouredNoise.Weigh(channel, band, _weighted, band);
        }

        return _weighted;
    }
}
