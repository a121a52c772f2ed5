using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// A frame whose preamble has been acquired: its header, and the state that reads the rest of it. Instances are reused.
/// </summary>
internal sealed class AcquiredFrame(Waveform waveform, int antennas)
{
    // The least SNR reported: −30 dB.
    private const double MinSnr = 1e-3;

    private double _preambleSnr;

    public Waveform Waveform { get; } = waveform;

    public SlotReader Reader { get; } = new(waveform, antennas);

    public Acquisition Acquisition => Reader.Acquisition;

    /// <summary>The noise variance on a tone of each antenna.</summary>
    public float[] Noise { get; } = new float[antennas];

    /// <summary>How the header fared.</summary>
    public FrameStatus Status { get; set; }

    public FrameHeader Header { get; set; }

    /// <summary>Of the user's code that the header names, if the receiver does not have it.</summary>
    public int? MissingFingerprint { get; set; }

    /// <summary>Null unless the header was read and can be decoded.</summary>
    public FrameLayout? Layout { get; set; }

    /// <summary>The preamble's channel by band and antenna, summed over its visits and scaled as the tones are.</summary>
    public RowGrid Channel { get; } = new(Numerology.Bands, antennas);

    /// <summary>The true amplitude of an unpacked sample of 1.</summary>
    public double Unit { get; set; } = 1;

    public double SnrDb { get; private set; }

    /// <summary>The signal-to-noise ratio on a tone, as the decoder sees it.</summary>
    public double ToneSnr { get; private set; }

    /// <summary>The position after the frame's last slot; without a header, after the header's.</summary>
    public long End => Acquisition.SlotStart(Layout?.Slots ?? FrameLayout.HeaderEnd);

    /// <summary>Whether the stream ends more than half a slot before the frame does.</summary>
    public bool IsCutShort(SampleWindow samples) => End - Numerology.SlotSamples / 2 > samples.LastPosition;

    /// <summary>The size at which an antenna's tones hold a unit point, sent at the usual level through a gain of 1.</summary>
    public double ToneScale(int antenna) => Acquisition.Gains[antenna] / Unit * SymbolModulator.ToneAmplitude * Numerology.FftSize;

    /// <summary><see cref="Channel"/> as true gains.</summary>
    public List<ToneResponse> Responses()
    {
        var responses = new List<ToneResponse>();
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (!Waveform.Visits(band))
                continue;

            for (int antenna = 0; antenna < Noise.Length; antenna++)
            {
                int visits = Preamble.Repeats * Waveform.VisitsPerPeriod(band);
                double scale = ToneScale(antenna) * visits * Preamble.Amplitude * Preamble.Amplitude;
                var gains = new Complex[Numerology.DataTones];
                if (scale > 0)
                {
                    for (int tone = 0; tone < gains.Length; tone++)
                        gains[tone] = Channel[band, antenna].Get(tone) / scale;
                }

                responses.Add(new ToneResponse(band, antenna, gains));
            }
        }

        return responses;
    }

    /// <summary>Measures the SNR on a tone from <see cref="Channel"/>, which is the true one so many times over.</summary>
    public void MeasurePreamble(float gain)
    {
        double sum = 0;
        int count = 0;
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (!Waveform.Visits(band))
                continue;

            for (int antenna = 0; antenna < Noise.Length; antenna++)
            {
                if (!IsLive(antenna))
                    continue;
                sum += ToneMap.MeanPower(Channel, antenna, band, band + 1, 1) / (gain * gain * Noise[antenna]);
                count++;
            }
        }

        _preambleSnr = sum / Math.Max(count, 1);
    }

    /// <summary>
    /// Measures the SNR from the power in some slots: signal over all 165 samples, against noise in one band rate,
    /// averaged over the antennas that are not silent.
    /// </summary>
    /// <param name="tones">The frame's.</param>
    /// <param name="firstSlot">The first to measure.</param>
    /// <param name="endSlot">The one after the last.</param>
    /// <param name="stride">Measure one slot in so many. It must be coprime to the hop period, so that every band counts.</param>
    public void MeasureSnr(RowGrid tones, int firstSlot, int endSlot, int stride = 1)
    {
        // After a burst on the preamble, the later slots may hold less power than its noise did.
        ToneSnr = SnrOf(tones, firstSlot, endSlot, stride);
        if (ToneSnr < _preambleSnr / 4)
            ToneSnr = _preambleSnr;

        OverlapWindow window = Acquisition.Window;
        double snr = ToneSnr * window.NoiseGain / window.SignalGain / Numerology.FftSize * Numerology.UsedTones / Numerology.SlotSamples;
        SnrDb = 10 * Math.Log10(double.IsFinite(snr) ? Math.Max(snr, MinSnr) : MinSnr);
    }

    /// <summary>Whether the last quarter of the frame holds only noise, after a preamble that stood clear of it.</summary>
    public bool FallsSilent(RowGrid tones)
    {
        const double ClearSnr = 0.5;
        const double SilentSnr = 0.1;
        int slots = Layout!.Slots;
        int firstSlot = slots - (slots - FrameLayout.HeaderEnd) / 4;
        return _preambleSnr > ClearSnr && SnrOf(tones, firstSlot, slots, stride: 1) < SilentSnr;
    }

    // False for a silent antenna, and for one whose noise is NaN.
    private bool IsLive(int antenna) => Noise[antenna] > 0;

    private double SnrOf(RowGrid tones, int firstSlot, int endSlot, int stride)
    {
        double sum = 0;
        int live = 0;
        for (int antenna = 0; antenna < Noise.Length; antenna++)
        {
            if (!IsLive(antenna))
                continue;
            sum += ToneMap.MeanPower(tones, antenna, firstSlot, endSlot, stride) / Noise[antenna] - 1;
            live++;
        }

        return sum / Math.Max(live, 1);
    }
}
