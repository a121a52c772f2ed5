using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Estimation;

/// <summary>
/// The noise on each tone, slot, band and antenna of a frame, learnt from residuals: received tones less what the known
/// or decided points explain. Every decoder, the header and the trackers take their weights from here.
/// <para>
/// Slots are sorted into a few levels by their loudness, so that bursts and the quiet between them are kept apart. Each
/// level of each band has a covariance R across the antennas on every tone, which nulls a source that comes from one
/// direction. A factor for each slot and tone then covers what moves in frequency.
/// </para>
/// </summary>
internal sealed class NoiseMap
{
    private const int Levels = 5;
    private const int Tones = Numerology.DataTones;

    // The ratio of power from one level to the next. A slot's loudness scatters by 10%, so few quiet ones pass half a step.
    private const double LevelStep = 2.5;

    // A slot and tone stands out if the mean over the visits either side and the tones either side is this far above its level.
    private const int NearbyVisits = 3;
    private const float OutlierThreshold = 2.2f;

    // The quiet level is that of the lowest eighth of the slots, which scatter leaves a tenth below their mean. It is
    // taken to be no more than 30 dB below the mean of all.
    private const double QuietQuantile = 0.125;
    private const double QuietBias = 1.1;
    private const double MinQuietShare = 1e-3;

    // Weights that would win less than this, in nepers of SNR (0.4 dB), are not worth a second decoding.
    private const double NegligibleGain = 0.09;

    private readonly ToneCovariance[] _covariances = [.. Enumerable.Range(0, Numerology.Bands * Levels).Select(_ => new ToneCovariance())];
    private readonly int[] _typical = new int[Numerology.Bands];
    private readonly List<int> _visits = [];

    // By slot, in the real plane: the factor for what stands out. The imaginary plane is scratch.
    private readonly RowGrid _factors = new();
    private readonly RowGrid _whitened = new();
    private readonly RowGrid _bandPower = new(Numerology.Bands);
    private readonly RowGrid _selectedFactors = new();
    private readonly RowGrid _pilotWeights = new();
    private int[] _levels = [];
    private float[] _loudness = [];
    private float[] _sorted = [];
    private Waveform _waveform = null!;
    private ToneCovariance _selected = null!;
    private int _firstSlot;
    private int _endSlot;

    /// <summary>The noise on a tone of one antenna after <see cref="Whiten"/>.</summary>
    public float NoisePower { get; set; } = 1;

    /// <summary>Whether the weights differ enough to matter.</summary>
    public bool IsColoured => WeightingGain > NegligibleGain;

    /// <summary>The logarithm of the noise's arithmetic mean over its geometric mean: what weighting wins.</summary>
    public double WeightingGain { get; private set; }

    /// <summary>The noise in the quietest direction of an ordinary tone and slot.</summary>
    public float Floor { get; private set; }

    /// <summary>The share of the slots that are louder than the quietest; 0 if the noise is steady.</summary>
    public double LoudShare { get; private set; }

    /// <summary>The mean noise on each tone of a band, over its slots and the antennas.</summary>
    public RealRow MeanPower(int band) => _bandPower[band].Real;

    /// <summary>Learns from the residuals of some slots, which are indexed by slot and antenna.</summary>
    public void Learn(RowGrid residuals, int firstSlot, int endSlot, Waveform waveform)
    {
        _firstSlot = firstSlot;
        _endSlot = endSlot;
        _waveform = waveform;
        _factors.Reshape(endSlot, 1);
        _whitened.Reshape(1, residuals.Columns);
        _pilotWeights.Reshape(Numerology.Bands, residuals.Columns);
        if (_levels.Length < endSlot)
        {
            _levels = new int[endSlot];
            _loudness = new float[endSlot];
            _sorted = new float[Math.Max(endSlot, Tones)];
        }

        double power = 0;
        double logPower = 0;
        double localGain = 0;
        int loud = 0;
        Floor = float.MaxValue;
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (!ListVisits(band))
                continue;

            SortIntoLevels(residuals, band);
            FitCovariances(residuals, band);
            foreach (int slot in _visits)
            {
                power += Covariance(band, _levels[slot]).MeanPower;
                logPower += Covariance(band, _levels[slot]).MeanLogPower;
                loud += _levels[slot] > 0 ? 1 : 0;
            }

            localGain += FindOutliers(residuals, band);
        }

        int slots = endSlot - firstSlot;
        WeightingGain = Math.Log(power / slots) + (localGain - logPower) / slots;
        LoudShare = (double)loud / slots;
    }

    /// <summary>
    /// Chooses the weights for a block, by the noisiest of its slots, which must lie in one band. A slot that was not learnt from
    /// is taken to be like most.
    /// </summary>
    public void Select(ReadOnlySpan<int> slots)
    {
        int band = _waveform.Band(slots[0]);
        int level = -1;
        RealRow selected = _selectedFactors[0].Real;
        SelectTypical(band);
        foreach (int slot in slots)
        {
            if (slot < _firstSlot || slot >= _endSlot)
                continue;

            level = Math.Max(level, _levels[slot]);
            RealRow factors = _factors[slot].Real;
            for (int i = 0; i < Tones; i += Vector<float>.Count)
                selected[i] = Vector.MinNative(selected[i], factors[i] * MathF.Sqrt(NoisePower));
        }

        if (level >= 0)
            _selected = Covariance(band, level);
    }

    /// <summary>Chooses the weights that most slots of a band have.</summary>
    public void SelectTypical(int band)
    {
        RealRow selected = _selectedFactors[0].Real;
        for (int i = 0; i < Tones; i += Vector<float>.Count)
            selected[i] = new Vector<float>(MathF.Sqrt(NoisePower));
        _selected = Covariance(band, _typical[band]);
    }

    /// <summary>
    /// Multiplies the antennas of a row by R^(−1/2), which leaves noise that is white at <see cref="NoisePower"/>. It
    /// works in place too.
    /// </summary>
    public void Whiten(RowGrid source, int row, RowGrid destination, int destinationRow) =>
        _selected.Whiten(source, row, _selectedFactors[0].Real, destination, destinationRow);

    /// <summary>
    /// Multiplies the antennas of a row by R⁻¹ times <see cref="NoisePower"/>: both sides' whitening, for a matched
    /// filter.
    /// </summary>
    public void Weigh(RowGrid source, int row, RowGrid destination, int destinationRow)
    {
        Whiten(source, row, destination, destinationRow);
        _selected.WhitenAdjoint(destination, destinationRow, _selectedFactors[0].Real);
    }

    /// <summary>
    /// The factors, at most 1, that bring a vector of an antenna's pilots down to the noise of an ordinary tone.
    /// </summary>
    public Vector<float> PilotWeights(int band, int antenna, int lane) => _pilotWeights[band, antenna].Real[lane];

    private ToneCovariance Covariance(int band, int level) => _covariances[band * Levels + level];

    private bool ListVisits(int band)
    {
        _visits.Clear();
        for (int slot = _firstSlot; slot < _endSlot; slot++)
        {
            if (_waveform.Band(slot) == band)
                _visits.Add(slot);
        }

        // A very short payload can miss a band altogether.
        return _visits.Count > 0;
    }

    // Each tone counts against its own mean, so that a steady narrow source does not pass for a loud slot.
    private void SortIntoLevels(RowGrid residuals, int band)
    {
        RealRow mean = MeanPower(band);
        _bandPower[band].Clear(RowGrid.RowLength);
        foreach (int slot in _visits)
        {
            RealRow power = _factors[slot].Swapped.Real;
            SumPower(residuals, slot, power);
            for (int i = 0; i < Tones; i += Vector<float>.Count)
                mean[i] += power[i] * (1f / _visits.Count);
        }

        for (int visit = 0; visit < _visits.Count; visit++)
        {
            RealRow power = _factors[_visits[visit]].Swapped.Real;
            Vector<float> loudness = default;
            for (int i = 0; i < ToneMap.WholeVectorTones; i += Vector<float>.Count)
                loudness += power[i] / (mean[i] + new Vector<float>(1e-30f));
            _loudness[visit] = Vector.Sum(loudness);
            _sorted[visit] = _loudness[visit];
        }

        Span<int> members = stackalloc int[Levels];
        members.Clear();
        double lowest = Quantile.Of(_sorted.AsSpan(0, _visits.Count), QuietQuantile);
        double quiet = Math.Max(lowest * QuietBias, MinQuietShare * ToneMap.WholeVectorTones);
        for (int visit = 0; visit < _visits.Count; visit++)
        {
            double steps = Math.Round(Math.Log(_loudness[visit] / quiet) / Math.Log(LevelStep));
            int level = steps > 0 ? (int)Math.Min(steps, Levels - 1) : 0;
            _levels[_visits[visit]] = level;
            members[level]++;
        }

        _typical[band] = 0;
        for (int level = 1; level < Levels; level++)
        {
            if (members[level] > members[_typical[band]])
                _typical[band] = level;
        }
    }

    private void FitCovariances(RowGrid residuals, int band)
    {
        for (int level = 0; level < Levels; level++)
            Covariance(band, level).Clear(residuals.Columns);
        foreach (int slot in _visits)
            Covariance(band, _levels[slot]).Add(residuals, slot);
        for (int level = 0; level < Levels; level++)
        {
            if (Covariance(band, level).Count == 0)
                continue;
            Covariance(band, level).Factor();
            Floor = Math.Min(Floor, Covariance(band, level).Floor);
        }

        ToneCovariance typical = Covariance(band, _typical[band]);
        for (int antenna = 0; antenna < residuals.Columns; antenna++)
        {
            RealRow weights = _pilotWeights[band, antenna].Real;
            RealRow variances = typical.Variances(antenna);
            for (int i = ToneMap.FirstPilotLane; i < RowGrid.RowLength; i += Vector<float>.Count)
            {
                // A pilot is discounted once its noise variance is above twice the ordinary.
                Vector<float> excess = Vector.MaxNative(variances[i] * 0.5f, Vector<float>.One);
                weights[i] = Vector.SquareRoot(Vector<float>.One / excess);
            }
        }
    }

    // Sets each slot's factors. Returns about what they win, summed over the slots.
    private double FindOutliers(RowGrid residuals, int band)
    {
        RealRow unit = _selectedFactors[0].Real;
        for (int i = 0; i < Tones; i += Vector<float>.Count)
            unit[i] = Vector<float>.One;
        foreach (int slot in _visits)
        {
            Covariance(band, _levels[slot]).Whiten(residuals, slot, unit, _whitened, 0);
            SumPower(_whitened, 0, _factors[slot].Swapped.Real);
        }

        // With one lane of margin either side, for the tones next door.
        Span<float> sums = stackalloc float[RowGrid.RowLength + 2];
        RealRow below = new(sums);
        RealRow sum = new(sums[1..]);
        RealRow above = new(sums[2..]);
        Vector<float> excess = default;
        for (int visit = 0; visit < _visits.Count; visit++)
        {
            int first = Math.Max(visit - NearbyVisits, 0);
            int end = Math.Min(visit + NearbyVisits + 1, _visits.Count);
            for (int i = 0; i < Tones; i += Vector<float>.Count)
            {
                Vector<float> total = default;
                for (int other = first; other < end; other++)
                    total += _factors[_visits[other]].Swapped.Real[i];
                sum[i] = total;
            }

            sums[0] = sums[1];
            sums[Tones + 1] = sums[Tones];
            RealRow factors = _factors[_visits[visit]].Real;
            for (int i = 0; i < Tones; i += Vector<float>.Count)
            {
                Vector<float> ratio = (below[i] + above[i] + sum[i] + sum[i]) * (0.25f / (end - first));
                Vector<int> standsOut = Vector.GreaterThan(ratio, new Vector<float>(OutlierThreshold));
                ratio = Vector.ConditionalSelect(standsOut, ratio, Vector<float>.One);
                factors[i] = Vector<float>.One / Vector.SquareRoot(ratio);
                excess += i < ToneMap.WholeVectorTones ? Vector<float>.One - factors[i] : default;
            }
        }

        // Weighting a cell of r times the noise wins r − 1 − log r, which from the threshold on is more than 1 − 1/√r.
        return Vector.Sum(excess) / ToneMap.WholeVectorTones;
    }

    private static void SumPower(RowGrid grid, int row, RealRow power)
    {
        float share = 1f / grid.Columns;
        for (int antenna = 0; antenna < grid.Columns; antenna++)
        {
            ComplexRow values = grid[row, antenna];
            for (int i = 0; i < Tones; i += ComplexVector.Count)
                power[i] = values[i].Power * share + (antenna == 0 ? default : power[i]);
        }
    }
}
