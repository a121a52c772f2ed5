using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Estimation;

/// <summary>
/// Smooths channel estimates across tones. A channel has few taps, so each tap is shrunk by the share of its power that
/// is noise (a Wiener filter), with the delay profile measured from all the estimates together. The estimates are rows in
/// lane order, an equal number for each of the three bands, and are smoothed in place. This is textbook DFT-based channel
/// estimation: h′[n] = h[n]·max(1 − noise/power[n], 0).
/// </summary>
internal sealed class ChannelSmoother
{
    private const int Bins = Numerology.FftSize;

    // The outermost data tones, ±56, are in these bins. Between them lie the guards and the empty bins.
    private const int UpperEdgeBin = 56;
    private const int LowerEdgeBin = Bins - UpperEdgeBin;
    private const int EdgeGapBins = LowerEdgeBin - UpperEdgeBin - 1;

    // The bins of DC and the pilots.
    private static readonly int[] Gaps =
        [0, .. ToneMap.Tones.Skip(ToneMap.FirstPilotLane).Where(tone => tone != 0).Select(tone => ToneMap.Bin((int)tone))];

    private readonly RowGrid _bins = new();
    private readonly RowGrid _taps = new();
    private readonly RowGrid _work = new(2);
    private readonly float[] _weights = new float[Bins];
    private readonly List<(int Row, int Column)> _inUse = [];

    /// <summary>The share of white noise that <see cref="Filter"/> passes, at most.</summary>
    public double NoiseShare => _weights.Sum();

    /// <summary>
    /// Smooths estimates that hold only the odd tones, with the given noise on each, and fills in the even ones.
    /// </summary>
    public void SmoothOddTones(RowGrid estimates, Waveform waveform, double noise)
    {
        // The odd data and pilot tones, and the taps kept before delay 0.
        const int OddTones = 56;
        const int Lead = 8;
        Load(estimates, waveform);

        // Odd tones give every tap twice, 64 apart. The copy near delay 0 is the true one.
        MeasureWeights(noise * OddTones, 2f / Bins);
        _weights.AsSpan(Bins / 2 - Lead, Bins / 2).Clear();
        for (int i = 0; i < _inUse.Count; i++)
            ToneMap.Gather(Weighted(_taps[i]), estimates[_inUse[i].Row, _inUse[i].Column]);
    }

    /// <summary>
    /// Smooths estimates of the data tones. Gaps at the pilots, DC and the band's edges would smear the taps, so they are
    /// bridged first by straight lines and then by the smoothed response itself.
    /// </summary>
    public void SmoothDataTones(RowGrid estimates, Waveform waveform, double noise)
    {
        const int Passes = 3;
        Load(estimates, waveform);
        for (int i = 0; i < _inUse.Count; i++)
            Bridge(_bins[i]);
        for (int pass = 1; pass <= Passes; pass++)
        {
            MeasureWeights(noise * Numerology.DataTones, 1f / Bins);
            for (int i = 0; i < _inUse.Count; i++)
            {
                ComplexRow smoothed = Weighted(_taps[i]);
                ComplexRow bins = _bins[i];
                if (pass == Passes)
                    ToneMap.Gather(smoothed, estimates[_inUse[i].Row, _inUse[i].Column]);
                smoothed.From(UpperEdgeBin + 1).CopyTo(bins.From(UpperEdgeBin + 1), EdgeGapBins);
                foreach (int gap in Gaps)
                    bins.Set(gap, smoothed.Get(gap));
            }
        }
    }

    /// <summary>Applies the last filter to one more row, in place. Its lanes above the data tones must be zero.</summary>
    public void Filter(ComplexRow lanes)
    {
        ToneMap.Scatter(lanes, _work[0]);
        Fft128.Inverse(_work[0], _work[1]);
        ToneMap.Gather(Weighted(_work[1]), lanes);
    }

    private static void Bridge(ComplexRow bins)
    {
        foreach (int gap in Gaps)
            bins.Set(gap, (bins.Get((gap + Bins - 1) % Bins) + bins.Get(gap + 1)) / 2);

        // Each edge falls to zero in the middle of the gap.
        const int RampBins = (EdgeGapBins + 1) / 2;
        for (int step = 1; step < RampBins; step++)
        {
            double share = 1 - (double)step / RampBins;
            bins.Set(UpperEdgeBin + step, bins.Get(UpperEdgeBin) * share);
            bins.Set(LowerEdgeBin - step, bins.Get(LowerEdgeBin) * share);
        }
    }

    private void Load(RowGrid estimates, Waveform waveform)
    {
        _bins.Reshape(estimates.Rows * estimates.Columns, 1);
        _taps.Reshape(_bins.Rows, 1);
        _inUse.Clear();
        for (int row = 0; row < estimates.Rows; row++)
        {
            int band = row * Numerology.Bands / estimates.Rows;
            if (!waveform.Visits(band))
                continue;

            for (int column = 0; column < estimates.Columns; column++)
            {
                ToneMap.Scatter(estimates[row, column], _bins[_inUse.Count]);
                _inUse.Add((row, column));
            }
        }
    }

    // Transforms every estimate and sets each tap's weight to scale·(1 − noise/power). The noise is overstated a little,
    // since empty taps scatter about it.
    private void MeasureWeights(double tapNoise, float scale)
    {
        Array.Clear(_weights);
        var weights = new RealRow(_weights);
        for (int estimate = 0; estimate < _inUse.Count; estimate++)
        {
            ComplexRow taps = _taps[estimate];
            _bins[estimate].CopyTo(_work[0], Bins);
            Fft128.Inverse(_work[0], taps);
            for (int i = 0; i < Bins; i += ComplexVector.Count)
                weights[i] += taps[i].Power;
        }

        Vector<float> floor = new((float)(tapNoise * (_inUse.Count + Math.Sqrt(_inUse.Count))) + 1e-30f);
        for (int i = 0; i < Bins; i += Vector<float>.Count)
            weights[i] = (Vector<float>.One - floor / Vector.MaxNative(weights[i], floor)) * scale;
    }

    // The bins of the weighted taps.
    private ComplexRow Weighted(ComplexRow taps)
    {
        ComplexRow weighted = _work[1];
        var weights = new RealRow(_weights);
        for (int i = 0; i < Bins; i += ComplexVector.Count)
            weighted[i] = taps[i] * weights[i];
        Fft128.Forward(weighted, _work[0]);
        return _work[0];
    }
}
