using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Ofdm;

/// <summary>
/// The digital hop. Sample <c>oversample·n + p</c> of a symbol in band b is Σₖ X[k]·w[k]·exp(j2πkn/128), with
/// w[k] = exp(j2π·p·(k + 128b)/(128·oversample)). So the long transform splits into one 128-point transform
/// for each phase p, and the band is only a choice of w.
/// </summary>
internal static class HopTwiddles
{
    /// <summary>Fills <c>twiddles[band, phase]</c>, in bin order, with scale·w[k + <paramref name="offsetTones"/>].</summary>
    public static void Fill(Waveform waveform, double offsetTones, float scale, RowGrid twiddles)
    {
        twiddles.Reshape(Numerology.Bands, waveform.Oversample);
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (!waveform.Visits(band))
                continue;

            for (int phase = 0; phase < waveform.Oversample; phase++)
            {
                ComplexRow row = twiddles[band, phase];
                float turnsPerTone = (float)phase / (Numerology.FftSize * waveform.Oversample);
                for (int bin = 0; bin < Numerology.FftSize; bin += ComplexVector.Count)
                {
                    int tone = bin < Numerology.FftSize / 2 ? bin : bin - Numerology.FftSize;
                    double first = tone + Numerology.FftSize * waveform.BandOffset(band) + offsetTones;
                    row[bin] = ComplexVector.FromTurns(Vector.CreateSequence((float)first, 1) * turnsPerTone) * scale;
                }
            }
        }
    }
}
