using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Interference;

/// <summary>
/// The strongest direction u of a covariance R, as a smooth function of frequency. One bin's own eigenvector is too noisy
/// for a short burst, and that of a smoothed R is biased, since a source's direction turns with frequency through its
/// multipath. So it starts from the second, and corrects it a few times by the smoothed error: u += smooth(e·uᴴ + u·eᴴ)·u
/// / smooth(λ), with λ = uᴴ·R·u and e = R·u − λ·u. The phase of u cancels in every product that is smoothed. The start is
/// textbook power iteration; the correction is our own.
/// </summary>
internal sealed class DirectionFinder(int bins, int antennas)
{
    private const int PowerIterations = 3;
    private const int Corrections = 2;

    // Bins either side: one tone, over which a channel within the zero pad hardly turns.
    private const int Span = SpectrumPlan.BinsPerTone;

    private readonly LongRows _directions = new(bins, antennas * antennas);
    private readonly LongRows _smoothed = new(bins, antennas * antennas);

    // R·u by antenna, and then in the real plane λ.
    private readonly LongRows _product = new(bins, antennas + 1);
    private readonly BinSmoother _smoother = new(bins);

    /// <summary>One antenna's part in a direction.</summary>
    public ComplexRow this[int direction, int antenna] => _directions[direction * antennas + antenna];

    /// <summary>Finds the next direction and its power, and projects it out of the covariance.</summary>
    public void Extract(LongRows covariance, int direction, RealRow power)
    {
        for (int row = 0; row < antennas; row++)
        {
            for (int column = 0; column <= row; column++)
                covariance[row * antennas + column].CopyTo(_smoothed[row * antennas + column], bins);
        }

        SmoothMatrix();
        Start(direction);
        for (int i = 0; i < PowerIterations; i++)
        {
            Multiply(_smoothed, direction);
            Normalise(direction);
        }

        for (int i = 0; i < Corrections; i++)
            Correct(covariance, direction);
        Measure(covariance, direction, power);
        ProjectOut(covariance, direction, power);
    }

    // From the lower triangle to the whole smoothed matrix.
    private void SmoothMatrix()
    {
        for (int row = 0; row < antennas; row++)
        {
            _smoother.Smooth(_smoothed[row * antennas + row].Real, Span);
            for (int column = 0; column < row; column++)
            {
                ComplexRow lower = _smoothed[row * antennas + column];
                ComplexRow upper = _smoothed[column * antennas + row];
                _smoother.Smooth(lower.Real, Span);
                _smoother.Smooth(lower.Swapped.Real, Span);
                for (int i = 0; i < bins; i += ComplexVector.Count)
                    upper[i] = lower[i].Conjugate;
            }
        }
    }

    // The antenna that hears most.
    private void Start(int direction)
    {
        for (int i = 0; i < bins; i += ComplexVector.Count)
        {
            Vector<float> most = default;
            for (int antenna = 0; antenna < antennas; antenna++)
                most = Vector.MaxNative(most, _smoothed[antenna * antennas + antenna].Real[i]);
            Vector<int> taken = default;
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                Vector<float> power = _smoothed[antenna * antennas + antenna].Real[i];
                Vector<int> chosen = Vector.AndNot(Vector.Equals(power, most), taken);
                ComplexRow u = this[direction, antenna];
                u[i] = new ComplexVector(Vector.ConditionalSelect(chosen, Vector<float>.One, default), default);
                taken |= chosen;
            }
        }
    }

    private void Multiply(LongRows matrix, int direction)
    {
        for (int row = 0; row < antennas; row++)
        {
            ComplexRow sum = _product[row];
            for (int column = 0; column < antennas; column++)
            {
                ComplexRow entry = matrix[row * antennas + column];
                ComplexRow u = this[direction, column];
                for (int i = 0; i < bins; i += ComplexVector.Count)
                    sum[i] = entry[i] * u[i] + (column == 0 ? default : sum[i]);
            }
        }
    }

    // Makes the product, at unit length, the direction.
    private void Normalise(int direction)
    {
        RealRow length = _product[antennas].Swapped.Real;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            ComplexRow x = _product[antenna];
            for (int i = 0; i < bins; i += ComplexVector.Count)
                length[i] = x[i].Power + (antenna == 0 ? new Vector<float>(1e-30f) : length[i]);
        }

        for (int i = 0; i < bins; i += ComplexVector.Count)
            length[i] = Vector<float>.One / Vector.SquareRoot(length[i]);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            ComplexRow x = _product[antenna];
            ComplexRow u = this[direction, antenna];
            for (int i = 0; i < bins; i += ComplexVector.Count)
                u[i] = x[i] * length[i];
        }
    }

    // Gives λ, and leaves e in the product.
    private void Measure(LongRows covariance, int direction, RealRow power)
    {
        Multiply(covariance, direction);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            ComplexRow x = _product[antenna];
            ComplexRow u = this[direction, antenna];
            for (int i = 0; i < bins; i += ComplexVector.Count)
                power[i] = x[i].Dot(u[i]) + (antenna == 0 ? default : power[i]);
        }

        for (int antenna = 0; antenna < antennas; antenna++)
        {
            ComplexRow x = _product[antenna];
            ComplexRow u = this[direction, antenna];
            for (int i = 0; i < bins; i += ComplexVector.Count)
                x[i] -= u[i] * power[i];
        }
    }

    private void Correct(LongRows covariance, int direction)
    {
        RealRow power = _product[antennas].Real;
        Measure(covariance, direction, power);
        for (int row = 0; row < antennas; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                ComplexRow error = _smoothed[row * antennas + column];
                ComplexRow eRow = _product[row];
                ComplexRow eColumn = _product[column];
                ComplexRow uRow = this[direction, row];
                ComplexRow uColumn = this[direction, column];
                for (int i = 0; i < bins; i += ComplexVector.Count)
                    error[i] = eRow[i].TimesConjugate(uColumn[i]) + uRow[i].TimesConjugate(eColumn[i]);
            }
        }

        SmoothMatrix();
        _smoother.Smooth(power, Span);
        Multiply(_smoothed, direction);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            ComplexRow x = _product[antenna];
            ComplexRow u = this[direction, antenna];
            for (int i = 0; i < bins; i += ComplexVector.Count)
                x[i] += u[i] * power[i];
        }

        Normalise(direction);
    }

    // (I − u·uᴴ)·R·(I − u·uᴴ) = R − e·uᴴ − u·eᴴ − λ·u·uᴴ.
    private void ProjectOut(LongRows covariance, int direction, RealRow power)
    {
        for (int entry = 0; entry < antennas * antennas; entry++)
        {
            (int row, int column) = Math.DivRem(entry, antennas);
            ComplexRow r = covariance[entry];
            ComplexRow eRow = _product[row];
            ComplexRow eColumn = _product[column];
            ComplexRow uRow = this[direction, row];
            ComplexRow uColumn = this[direction, column];
            for (int i = 0; i < bins; i += ComplexVector.Count)
                r[i] -= (eRow[i] + uRow[i] * power[i]).TimesConjugate(uColumn[i]) + uRow[i].TimesConjugate(eColumn[i]);
        }
    }
}
