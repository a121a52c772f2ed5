namespace Uwb.Sdr.Phy;

/// <summary>
/// Smooths channel estimates across tones. A channel has few taps, so each tap is shrunk by the share of its power that is
/// noise (a Wiener filter), with the delay profile measured from all the estimates together.
/// </summary>
internal sealed class ChannelSmoother
{
    private const int Bins = Numerology.FftSize;

    private readonly RowGrid _taps = new();
    private readonly RowGrid _work = new(2);
    private readonly float[] _weights = new float[Bins];

    /// <summary>Smooths, in place, estimates that hold only odd tones, and fills in the even ones.</summary>
    /// <param name="estimates">Rows in lane order, indexed by band and then anything.</param>
    /// <param name="waveform">Says which bands are in use.</param>
    /// <param name="noise">The noise on each estimated tone.</param>
    public void SmoothOddTones(RowGrid estimates, Waveform waveform, double noise)
    {
        const int OddTones = 56, Lead = 8;
        _taps.Reshape(3, estimates.Columns);
        Array.Clear(_weights);
        var weights = new RealRow(_weights);
        ComplexRow bins = _work[0], taps = _work[1];
        int count = 0;
        for (int band = 0; band < 3; band++)
        {
            for (int column = 0; column < estimates.Columns && waveform.Visits(band); column++, count++)
            {
                ToneMap.Scatter(estimates[band, column], bins);
                ComplexRow row = _taps[band, column];
                Fft128.Inverse(bins, row);
                for (int i = 0; i < Bins; i += ComplexVector.Count)
                    weights[i] += row[i].Power;
            }
        }

        // Odd tones give every tap twice, 64 apart. The copy near delay 0 is the true one.
        ToWeights((float)(count * noise * OddTones), 2f / Bins);
        _weights.AsSpan(Bins / 2 - Lead, Bins / 2).Clear();
        for (int band = 0; band < 3; band++)
        {
            for (int column = 0; column < estimates.Columns && waveform.Visits(band); column++)
            {
                ComplexRow row = _taps[band, column];
                for (int i = 0; i < Bins; i += ComplexVector.Count)
                    taps[i] = row[i] * weights[i];
                Fft128.Forward(taps, bins);
                ToneMap.Gather(bins, estimates[band, column]);
            }
        }
    }

    // Turns each tap's power into scale·(1 − noise/power). The noise is overstated a little, since empty taps scatter about it.
    private void ToWeights(float noise, float scale)
    {
        var weights = new RealRow(_weights);
        Vector<float> floor = new(1.3f * noise + 1e-30f);
        for (int i = 0; i < Bins; i += Vector<float>.Count)
            weights[i] = (Vector<float>.One - floor / Vector.MaxNative(weights[i], floor)) * scale;
    }
}
