using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Interference;

/// <summary>
/// A matrix across the antennas for each bin, fixed for a whole frame, that turns down whatever stands above a level. The
/// covariance R of each bin is split into its strongest directions uᵢ, of power λᵢ, and a rest; the filter is g·I + Σ (gᵢ
/// − g)·uᵢ·uᵢᴴ with each gain set by that direction's power. With one antenna only g is left, and this is a bank of
/// notches.
/// </summary>
internal sealed class SpatialFilter(SpectrumPlan plan, int antennas)
{
    // A power is smoothed across bins until it rests on about this many blocks and bins, since a rough filter has a long echo.
    private const double EnoughObservations = 120;

    // Fading lifts a tone to about this many times the mean, and the last direction must not be cut for that.
    private const float FadingPeak = 3;

    // A strong direction is brought down from this share of the signal's power. Nearer to 1, a burst about as strong as
    // the signal is left in; much lower, the filter follows the signal's own fading and rings.
    private const float NullingLevel = 0.2f;

    // Otherwise it is left alone up to this many times the signal and noise, which their own fading seldom passes.
    private const float Tolerated = 1.5f;

    // The noise floor is this quantile of the weakest direction's power, which holds with most of the band interfered with.
    private const double FloorQuantile = 0.25;

    private readonly LongRows _covariance = new(plan.Bins, antennas * antennas);
    private readonly LongRows _matrix = new(plan.Bins, antennas * antennas);

    // For each direction and then the rest, in the real plane: its power, and later its gain.
    private readonly LongRows _levels = new(plan.Bins, antennas);
    private readonly DirectionFinder _directions = new(plan.Bins, antennas);
    private readonly BinSmoother _smoother = new(plan.Bins);
    private double _weights;
    private double _squaredWeights;
    private int _found;

    public void Clear()
    {
        _weights = 0;
        _squaredWeights = 0;
        for (int entry = 0; entry < antennas * antennas; entry++)
            _covariance[entry].Clear(plan.Bins);
    }

    /// <summary>Adds one block to the covariance.</summary>
    public void Add(LongRows spectra, int firstRow, float weight)
    {
        _weights += weight;
        _squaredWeights += weight * weight;
        for (int row = 0; row < antennas; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                ComplexRow sum = _covariance[row * antennas + column];
                if (WideLanes.IsSupported)
                    AddProduct<WideLanes>(spectra[firstRow + row], spectra[firstRow + column], weight, sum);
                else
                    AddProduct<NativeLanes>(spectra[firstRow + row], spectra[firstRow + column], weight, sum);
            }
        }
    }

    /// <summary>Finds the directions and their powers, once every block has been added.</summary>
    /// <param name="live">How many antennas are not silent.</param>
    public void Decompose(int live)
    {
        Normalise();
        _found = Math.Max(live - 1, 0);
        for (int direction = 0; direction < _found; direction++)
            _directions.Extract(_covariance, direction, _levels[direction].Real);

        RealRow rest = _levels[_found].Real;
        for (int i = 0; i < plan.Bins; i += Vector<float>.Count)
        {
            Vector<float> trace = default;
            for (int antenna = 0; antenna < antennas; antenna++)
                trace += _covariance[antenna * antennas + antenna].Real[i];
            rest[i] = Vector.MaxNative(trace, default);
        }

        // Neighbouring bins under Hann's window are about half independent, and each doubling of the span doubles the
        // observations.
        double blocks = _weights * _weights / Math.Max(_squaredWeights, 1e-30);
        uint wantedSpan = (uint)(EnoughObservations / Math.Max(blocks, 1));
        int span = Math.Clamp((int)BitOperations.RoundUpToPowerOf2(wantedSpan), 2, BinSmoother.MaxSpan);
        for (int level = 0; level <= _found; level++)
            _smoother.Smooth(_levels[level].Real, span);
    }

    /// <summary>
    /// Designs a filter for finding a signal of unknown level. Everything above the floor is whitened down to it, the signal too,
    /// which leaves the signal its share of whatever directions and frequencies it has to itself.
    /// </summary>
    public void Whiten()
    {
        float limit = 2 * plan.QuantileInBand(_levels.Real(_found), FloorQuantile) + 1e-20f;
        for (int level = 0; level <= _found; level++)
        {
            RealRow gains = _levels[level].Real;
            for (int i = 0; i < plan.Bins; i += Vector<float>.Count)
                gains[i] = Vector.SquareRoot(Share(limit, gains[i]));
        }

        Compose();
    }

    /// <summary>
    /// Designs a filter for decoding. It has Wiener's gain, limit/λ, so what stood far above the signal ends far below it and the
    /// signal's own channel is changed as little as may be.
    /// </summary>
    /// <param name="signal">The signal's power in a bin, summed over the antennas.</param>
    /// <param name="deeply">Whether to null a direction that is only about as strong as the signal.</param>
    public void Suppress(float signal, bool deeply)
    {
        float floor = (_found + 1) * plan.QuantileInBand(_levels.Real(_found), FloorQuantile);
        float limit = Math.Max(signal, floor) + 1e-20f;
        float restLimit = FadingPeak * limit / (_found + 1);
        float directionLimit = deeply ? NullingLevel * limit : Tolerated * (signal + floor);
        for (int level = 0; level <= _found; level++)
        {
            RealRow gains = _levels[level].Real;
            for (int i = 0; i < plan.Bins; i += Vector<float>.Count)
                gains[i] = Share(level == _found ? restLimit : directionLimit, gains[i]);
        }

        Compose();
    }

    /// <summary>One antenna's output for one block.</summary>
    public void Apply(LongRows spectra, int firstRow, int antenna, ComplexRow output)
    {
        if (WideLanes.IsSupported)
            Apply<WideLanes>(spectra, firstRow, antenna, output);
        else
            Apply<NativeLanes>(spectra, firstRow, antenna, output);
    }

    // min(limit/power, 1).
    private static Vector<float> Share(float limit, Vector<float> power) =>
        new Vector<float>(limit) / Vector.MaxNative(power, new Vector<float>(limit));

    private void AddProduct<T>(ComplexRow a, ComplexRow b, float weight, ComplexRow sum)
        where T : struct, ILanes<T>
    {
        T factor = T.Broadcast(weight);
        for (nint i = 0, bins = plan.Bins; i < bins; i += T.Count)
        {
            ComplexLanes<T> product = ComplexLanes<T>.Load(a, i).TimesConjugate(ComplexLanes<T>.Load(b, i));
            (ComplexLanes<T>.Load(sum, i) + product * factor).Store(sum, i);
        }
    }

    private void Apply<T>(LongRows spectra, int firstRow, int antenna, ComplexRow output)
        where T : struct, ILanes<T>
    {
        for (int column = 0; column < antennas; column++)
        {
            ComplexRow x = spectra[firstRow + column];
            ComplexRow gain = _matrix[antenna * antennas + column];
            for (nint i = 0, bins = plan.Bins; i < bins; i += T.Count)
            {
                ComplexLanes<T> product = ComplexLanes<T>.Load(x, i) * ComplexLanes<T>.Load(gain, i);
                if (column > 0)
                    product += ComplexLanes<T>.Load(output, i);
                product.Store(output, i);
            }
        }
    }

    // From the sums of the lower triangle to the whole mean matrix.
    private void Normalise()
    {
        float scale = (float)(1 / Math.Max(_weights, 1e-30));
        for (int row = 0; row < antennas; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                ComplexRow lower = _covariance[row * antennas + column];
                ComplexRow upper = _covariance[column * antennas + row];
                for (int i = 0; i < plan.Bins; i += ComplexVector.Count)
                {
                    lower[i] *= scale;
                    upper[i] = lower[i].Conjugate;
                }
            }
        }
    }

    private void Compose()
    {
        RealRow rest = _levels[_found].Real;
        for (int entry = 0; entry < antennas * antennas; entry++)
        {
            (int row, int column) = Math.DivRem(entry, antennas);
            ComplexRow gain = _matrix[entry];
            for (int i = 0; i < plan.Bins; i += ComplexVector.Count)
                gain[i] = new ComplexVector(row == column ? rest[i] : default, default);
            for (int direction = 0; direction < _found; direction++)
            {
                ComplexRow a = _directions[direction, row];
                ComplexRow b = _directions[direction, column];
                RealRow own = _levels[direction].Real;
                for (int i = 0; i < plan.Bins; i += ComplexVector.Count)
                    gain[i] += a[i].TimesConjugate(b[i]) * (own[i] - rest[i]);
            }
        }
    }
}
