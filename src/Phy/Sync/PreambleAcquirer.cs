using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// The second stage of synchronisation. It takes the samples about a peak of the detector, confirms that they are a
/// preamble, and gives an <see cref="Acquisition"/>: the carrier frequency offset (CFO) in tones, each antenna's noise
/// and the window that holds the channel's energy. The method is our own. With d = Y₂·Y₁*·(X₂·X₁*)* on each tone of two
/// symbols in one band, the whole-tone CFO is the shift of the spectrum that makes |Σ d|² / Σ|d|² greatest.
/// </summary>
internal sealed class PreambleAcquirer
{
    /// <summary>Offsets of up to this many pairs of tones are tried, on top of the ±1 tone measured directly.</summary>
    private const int MaxTonePairs = 2;

    // In noise the statistic is exponential with mean 1, for each of five offsets.
    private const double ConfirmationThreshold = 18;

    private const int Bins = Numerology.FftSize;
    private const int Symbols = Waveform.HopPeriod;
    private const int Margin = 16;

    // The first window folds all the padding, and starts this far before the symbol's energy.
    private const int EarlyBy = 14;

    // The taper is a cosine that would reach zero 68 tones either side, a little beyond the band's edge.
    private const int TaperTones = 136;

    // The least noise that an antenna is taken to have, against the power on an odd tone.
    private const double MinNoiseShare = 1e-4;

    // The six symbols with unit size on their odd tones, in bin order; and a taper that keeps a path's sidelobes low.
    private static readonly RowGrid Known = BuildKnown();
    private static readonly float[] Taper = [.. Enumerable.Range(0, Bins).Select(TaperAt)];

    private readonly Waveform _waveform;
    private readonly PreambleAverager _averager;
    private readonly SymbolDemodulator _demodulator;
    private readonly OverlapWindow _plainWindow = new();
    private readonly int _antennas;

    // The slots from one visit to a band to the next, and the share of adjacent slots that lie in one band.
    private readonly int _revisit;
    private readonly double _neighbours;

    // Each spectrum is stored with its ends wrapped round, so that it can be read at a shift.
    private readonly SamplePlanes _spectra;
    private readonly SamplePlanes _products;

    // The symbols whose band comes again within the period, and the products of their known points.
    private readonly int[] _pairs;
    private readonly RowGrid _knownProducts;
    private readonly RowGrid _work = new(2);
    private readonly float[] _profile = new float[Bins];

    public PreambleAcquirer(Waveform waveform, int antennas)
    {
        _waveform = waveform;
        _antennas = antennas;
        _averager = new PreambleAverager(antennas, waveform.Oversample);
        _demodulator = new SymbolDemodulator(waveform, antennas);
        _revisit = Enumerable.Range(1, Symbols).First(slot => waveform.Band(slot) == waveform.Band(0));
        _neighbours = Enumerable.Range(0, Symbols).Average(slot => waveform.Band(slot) == waveform.Band(slot + 1) ? 1 : 0);
        _spectra = new SamplePlanes(antennas, Symbols);
        _spectra.Reset(-Margin, Bins + 2 * Margin);
        _pairs =
        [
            .. Enumerable.Range(0, Symbols - _revisit).Where(symbol => waveform.Band(symbol) == waveform.Band(symbol + _revisit)),
        ];
        _products = new SamplePlanes(1, _pairs.Length);
        _knownProducts = new RowGrid(_pairs.Length);
        _products.Reset(-Margin, Bins + 2 * Margin);
        for (int pair = 0; pair < _pairs.Length; pair++)
        {
            ComplexRow early = Known[_pairs[pair]];
            ComplexRow late = Known[_pairs[pair] + _revisit];
            for (int bin = 0; bin < Bins; bin++)
                _knownProducts[pair].Set(bin, late.Get(bin) * Complex.Conjugate(early.Get(bin)));
        }
    }

    /// <summary>The mean of the repeats, as the last acquisition left it.</summary>
    public PreambleAverager Averaged => _averager;

    /// <summary>Fills <paramref name="result"/> if there is a preamble near <paramref name="guess"/>.</summary>
    /// <param name="samples">The stream.</param>
    /// <param name="guess">The position of the detector's peak.</param>
    /// <param name="turnsPerRepeat">The phase of that peak.</param>
    /// <param name="heard">The antennas to use.</param>
    /// <param name="result">The estimates.</param>
    public bool TryAcquire(SamplePlanes samples, long guess, double turnsPerRepeat, AntennaSet heard, Acquisition result)
    {
        _averager.Average(samples, guess, turnsPerRepeat, heard);
        int window = _averager.SymbolStart - EarlyBy;
        TransformSymbols(window);
        MultiplyRevisits();

        int shift = 0;
        Complex correlation = 0;
        double statistic = 0;
        for (int tones = -2 * MaxTonePairs; tones <= 2 * MaxTonePairs; tones += 2)
        {
            (Complex candidate, double score) = CorrelateRevisits(tones);
            if (score > statistic)
            {
                shift = tones;
                correlation = candidate;
                statistic = score;
            }
        }

        if (statistic <= ConfirmationThreshold)
            return false;

        // Three ever finer measures of the offset, each resolving the ambiguity of the next: over half a symbol,
        // between visits to a band, and between repeats.
        double offset = _averager.OffsetTones + shift;
        offset = Refine(offset, correlation.Turns(), _revisit * Numerology.SlotSamples);
        result.OffsetTones = Refine(offset, turnsPerRepeat, Preamble.Lag);

        (double signal, double noise) = MeasureNoise(result.Gains);
        double tapNoise = MeasureDelayProfile(shift, result.OffsetTones, noise);

        // An odd tone has twice a data tone's power, and four repeats were added; the window so far let in 165 samples of noise.
        double snr = signal / noise / (2 * Preamble.Repeats) * Numerology.SlotSamples / Bins;
        int first = result.Window.Fit(_profile.AsSpan(0, Bins / 2), tapNoise, roughDelay: EarlyBy + 4, snr, _neighbours);
        result.Start = guess - PreambleAverager.Lead + window + first;
        return true;
    }

    // The offset nearest to the estimate that turns the carrier by this much over so many samples.
    private static double Refine(double tones, double turns, int samples) =>
        tones + Phasor.Wrap(turns - tones * samples / Bins) * Bins / samples;

    private static float TaperAt(int bin)
    {
        int tone = bin < Bins / 2 ? bin : bin - Bins;
        return (float)Math.Cos(Math.PI * tone / TaperTones);
    }

    private ComplexRow Spectrum(int symbol, int antenna, int shift) => _spectra.Row(antenna, symbol, shift, Bins);

    private void TransformSymbols(int window)
    {
        _demodulator.Tune(_averager.OffsetTones, _plainWindow);
        for (int antenna = 0; antenna < _antennas; antenna++)
            _demodulator.Level(antenna, 0, _averager.Scales[antenna]);
        for (int symbol = 0; symbol < Symbols; symbol++)
        {
            _demodulator.Fold(_averager.Symbols, symbol * PreambleAverager.Width + window);
            for (int antenna = 0; antenna < _antennas; antenna++)
            {
                ComplexRow bins = Spectrum(symbol, antenna, 0);
                _demodulator.Transform(antenna, _waveform.Band(symbol), bins);
                bins.CopyTo(bins.From(Bins), Margin);
                bins.From(Bins - Margin).CopyTo(bins.From(-Margin), Margin);
            }
        }
    }

    // Two symbols in one band are the same channel, so their product is that of the known points wherever the tones have
    // moved to.
    private void MultiplyRevisits()
    {
        for (int pair = 0; pair < _pairs.Length; pair++)
        {
            ComplexRow product = _products.Row(0, pair, -Margin, Bins + 2 * Margin);
            for (int antenna = 0; antenna < _antennas; antenna++)
            {
                ComplexRow early = Spectrum(_pairs[pair], antenna, -Margin);
                ComplexRow late = Spectrum(_pairs[pair] + _revisit, antenna, -Margin);
                for (int i = 0; i < Bins + 2 * Margin; i += ComplexVector.Count)
                    product[i] = late[i].TimesConjugate(early[i]) + (antenna == 0 ? default : product[i]);
            }
        }
    }

    // The sum is measured against its own terms, so a few strong tones cannot pass for a preamble.
    private (Complex Sum, double Statistic) CorrelateRevisits(int shift)
    {
        ComplexVector sum = default;
        Vector<float> power = new(1e-30f);
        for (int pair = 0; pair < _pairs.Length; pair++)
        {
            ComplexRow product = _products.Row(0, pair, shift, Bins);
            ComplexRow known = _knownProducts[pair];
            for (int i = 0; i < Bins; i += ComplexVector.Count)
            {
                ComplexVector term = product[i].TimesConjugate(known[i]);
                sum += term;
                power += term.Power;
            }
        }

        Complex total = sum.Sum();
        return (total, total.Power() / Vector.Sum(power));
    }

    // The even tones are empty. Returns the signal and noise on an odd tone, summed over the antennas.
    private (double Signal, double Noise) MeasureNoise(float[] gains)
    {
        double totalSignal = 0;
        double totalNoise = 0;
        for (int antenna = 0; antenna < _antennas; antenna++)
        {
            Vector<float> power = default;
            for (int symbol = 0; symbol < Symbols; symbol++)
            {
                ComplexRow bins = Spectrum(symbol, antenna, 0);
                for (int i = 0; i < Bins; i += ComplexVector.Count)
                    power += bins[i].Power;
            }

            double even = 0;
            double odd = 0;
            for (int lane = 0; lane < ComplexVector.Count; lane += 2)
            {
                even += power[lane] / (Symbols * Bins / 2);
                odd += power[lane + 1] / (Symbols * Bins / 2);
            }

            // An antenna that is all but noiseless is weighted by its signal instead.
            double noise = Math.Max(even, MinNoiseShare * odd);
            gains[antenna] = noise > 0 ? (float)(_averager.Scales[antenna] / Math.Sqrt(noise / Preamble.Repeats)) : 0;
            totalSignal += Math.Max(odd - even, 0);
            totalNoise += noise;
        }

        return (totalSignal, totalNoise);
    }

    // The power at each delay, which the odd tones give modulo 64. Returns the share of each that is noise.
    private double MeasureDelayProfile(int shift, double offsetTones, double noise)
    {
        Array.Clear(_profile);
        RealRow profile = new(_profile);
        RealRow taper = new(Taper);
        ComplexRow response = _work[0];
        ComplexRow taps = _work[1];
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (!_waveform.Visits(band))
                continue;

            for (int antenna = 0; antenna < _antennas; antenna++)
            {
                response.Clear(Bins);
                for (int symbol = 0; symbol < Symbols; symbol++)
                {
                    if (_waveform.Band(symbol) != band)
                        continue;

                    ComplexRow bins = Spectrum(symbol, antenna, shift);
                    ComplexRow known = Known[symbol];
                    var turn = new ComplexVector(Phasor.FromTurns(-offsetTones * symbol * Numerology.SlotSamples / Bins));
                    for (int i = 0; i < Bins; i += ComplexVector.Count)
                        response[i] += bins[i].TimesConjugate(known[i]) * turn * taper[i];
                }

                Fft128.Inverse(response, taps);
                for (int i = 0; i < Bins / 2; i += ComplexVector.Count)
                    profile[i] += taps[i].Power;
            }
        }

        // Σ taper² over the 62 odd tones.
        const double TaperEnergy = 33.96;
        return noise * Symbols * TaperEnergy;
    }

    private static RowGrid BuildKnown()
    {
        var known = new RowGrid(Symbols);
        for (int symbol = 0; symbol < Symbols; symbol++)
        {
            foreach (int lane in ToneMap.UsedLanes)
            {
                int bin = ToneMap.Bin((int)ToneMap.Tones[lane]);
                known[symbol].Set(bin, Preamble.Row(symbol).Get(lane) / Preamble.Amplitude);
            }
        }

        return known;
    }
}
