namespace Uwb.Sdr.Phy;

/// <summary>
/// One frame as the synchroniser hands it on: its header, its payload's samples and the state that reads them.
/// It is complete in itself, so any thread can decode it. Captures are reused.
/// </summary>
internal sealed class FrameCapture(Waveform waveform, int antennas)
{
    public Waveform Waveform { get; } = waveform;

    public SlotReader Reader { get; } = new(waveform, antennas);

    public SamplePlanes Samples { get; } = new(antennas, waveform.Oversample);

    /// <summary>The noise on a tone of each antenna.</summary>
    public float[] Noise { get; } = new float[antennas];

    /// <summary>How the frame has fared so far.</summary>
    public FrameStatus Status { get; set; }

    public FrameHeader Header { get; set; }

    /// <summary>Null unless the header was read.</summary>
    public FrameLayout? Layout { get; set; }

    /// <summary>The stream sample that the synchroniser counted as its position 0.</summary>
    public long StreamOrigin { get; set; }

    /// <summary>The preamble's channel by band and antenna, summed over its visits and scaled as the tones are.</summary>
    public RowGrid Channel { get; } = new(3, antennas);

    public double SnrDb { get; private set; }

    /// <summary>The signal-to-noise ratio on a tone, as the decoder sees it.</summary>
    public double ToneSnr { get; private set; }

    /// <summary><see cref="Channel"/> as true gains.</summary>
    public List<ToneResponse> Responses()
    {
        var responses = new List<ToneResponse>();
        for (int band = 0; band < 3; band++)
        {
            for (int antenna = 0; antenna < Noise.Length && Waveform.Visits(band); antenna++)
            {
                double scale = Reader.Acquisition.Gains[antenna] * SymbolModulator.ToneAmplitude * Numerology.FftSize
                    * Preamble.Repeats * Waveform.VisitsPerPeriod(band) * Preamble.Amplitude * Preamble.Amplitude;
                var gains = new Complex[Numerology.DataTones];
                for (int tone = 0; tone < gains.Length && scale > 0; tone++)
                    gains[tone] = Channel[band, antenna].Get(tone) / scale;
                responses.Add(new ToneResponse(band, antenna, gains));
            }
        }

        return responses;
    }

    /// <summary>
    /// Measures the SNR from the power in the slots last read: signal over all 165 samples, against noise in one band rate,
    /// averaged over the antennas that are not silent.
    /// </summary>
    public void MeasureSnr()
    {
        double sum = 0;
        int live = 0;
        for (int antenna = 0; antenna < Noise.Length; antenna++)
        {
            if (Noise[antenna] > 0)
                (sum, live) = (sum + Reader.Tracker.TonePower(antenna) / Noise[antenna] - 1, live + 1);
        }

        OverlapWindow window = Reader.Acquisition.Window;
        ToneSnr = sum / Math.Max(live, 1);
        double snr = ToneSnr * window.NoiseGain / window.SignalGain / Numerology.FftSize * Numerology.UsedTones / Numerology.SlotSamples;
        SnrDb = 10 * Math.Log10(double.IsFinite(snr) ? Math.Max(snr, 1e-3) : 1e-3);
    }
}

/// <summary>Supplies empty captures to the synchroniser and takes the full ones, in stream order.</summary>
internal interface ICaptureSink
{
    /// <summary>The synchroniser holds at most two at a time.</summary>
    FrameCapture Rent();

    void Submit(FrameCapture capture);
}
