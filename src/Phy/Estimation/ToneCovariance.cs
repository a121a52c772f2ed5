using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Estimation;

/// <summary>
/// The covariance R of the noise across the antennas on each tone, from the residuals of some slots; and with R = L·Lᴴ,
/// the whitener L⁻¹. This is the textbook sample covariance, mean(r·rᴴ), with diagonal loading. Tones come scaled so that
/// their noise variance is about 1.
/// </summary>
internal sealed class ToneCovariance
{
    private const int Tones = Numerology.DataTones;

    // Tones are pooled with their neighbours until an estimate rests on this many residuals, when weights lose under 0.2
    // dB to its error.
    private const int EnoughResiduals = 24;

    // Each doubling of the smoothing's span multiplies the residuals by about this.
    private const double Pooling = 2.3;

    // The estimate is not trusted to null deeper than this, nor to find any tone quieter than this share of the ordinary one.
    private const float Loading = 0.01f;
    private const float Quietest = 0.03f;

    // The lower triangles of R, and of L with its diagonal inverted.
    private readonly RowGrid _covariance = new();
    private readonly RowGrid _factor = new();
    private int _antennas;

    /// <summary>The slots added.</summary>
    public int Count { get; private set; }

    /// <summary>The noise on an antenna, averaged over the tones and the antennas that are not silent.</summary>
    public double MeanPower { get; private set; }

    /// <summary>The mean of log det R for each such antenna, without the bias of so few residuals.</summary>
    public double MeanLogPower { get; private set; }

    /// <summary>The median over the tones of the noise in the quietest direction.</summary>
    public float Floor { get; private set; }

    /// <summary>An antenna's noise on each lane, pilots included.</summary>
    public RealRow Variances(int antenna) => _covariance[antenna, antenna].Real;

    public void Clear(int antennas)
    {
        _antennas = antennas;
        Count = 0;
    }

    public void Add(RowGrid residuals, int slot)
    {
        Count++;
        if (Count == 1)
        {
            _covariance.Reshape(_antennas, _antennas);
            _factor.Reshape(_antennas, _antennas);
            _covariance.Clear();
        }

        for (int row = 0; row < _antennas; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                ComplexRow a = residuals[slot, row];
                ComplexRow b = residuals[slot, column];
                ComplexRow sum = _covariance[row, column];
                for (int i = 0; i < RowGrid.RowLength; i += ComplexVector.Count)
                    sum[i] += a[i].TimesConjugate(b[i]);
            }
        }
    }

    /// <summary>Turns the sums into the whitener.</summary>
    public void Factor()
    {
        double residuals = Count;
        Scale(1f / Count);
        for (int step = 1; residuals < EnoughResiduals; step *= 2)
        {
            for (int entry = 0; entry < _antennas * _antennas; entry++)
                Smooth(_covariance[0, entry], step);
            residuals *= Pooling;
        }

        Span<float> ordinary = stackalloc float[_antennas];
        int live = 0;
        MeanPower = 0;
        for (int antenna = 0; antenna < _antennas; antenna++)
        {
            ReadOnlySpan<float> variances = MemoryMarshal.CreateSpan(ref Variances(antenna).At(0), Tones);
            ordinary[antenna] = Quantile.OfCopy(variances, 0.5);
            live += ordinary[antenna] > 0 ? 1 : 0;
            foreach (float variance in variances)
                MeanPower += variance;
        }

        MeanPower /= Tones * Math.Max(live, 1);
        double logBias = live / (2 * residuals);
        MeanLogPower = Decompose(ordinary) / Math.Max(live, 1) + logBias;
    }

    /// <summary>factors·L⁻¹·x, by forward substitution.</summary>
    public void Whiten(RowGrid source, int row, RealRow factors, RowGrid destination, int destinationRow)
    {
        for (int antenna = 0; antenna < _antennas; antenna++)
        {
            ComplexRow x = source[row, antenna];
            ComplexRow y = destination[destinationRow, antenna];
            for (int i = 0; i < Tones; i += ComplexVector.Count)
                y[i] = x[i] * factors[i];
            for (int earlier = 0; earlier < antenna; earlier++)
            {
                ComplexRow known = destination[destinationRow, earlier];
                ComplexRow coupling = _factor[antenna, earlier];
                for (int i = 0; i < Tones; i += ComplexVector.Count)
                    y[i] -= known[i] * coupling[i];
            }

            RealRow inverse = _factor[antenna, antenna].Real;
            for (int i = 0; i < Tones; i += ComplexVector.Count)
                y[i] *= inverse[i];
        }
    }

    /// <summary>factors·L⁻ᴴ·x in place, by back substitution.</summary>
    public void WhitenAdjoint(RowGrid grid, int row, RealRow factors)
    {
        for (int antenna = _antennas - 1; antenna >= 0; antenna--)
        {
            ComplexRow y = grid[row, antenna];
            for (int i = 0; i < Tones; i += ComplexVector.Count)
                y[i] *= factors[i];
            for (int later = antenna + 1; later < _antennas; later++)
            {
                ComplexRow known = grid[row, later];
                ComplexRow coupling = _factor[later, antenna];
                for (int i = 0; i < Tones; i += ComplexVector.Count)
                    y[i] -= known[i].TimesConjugate(coupling[i]);
            }

            RealRow inverse = _factor[antenna, antenna].Real;
            for (int i = 0; i < Tones; i += ComplexVector.Count)
                y[i] *= inverse[i];
        }
    }

    // (¼, ½, ¼) over the data tones a step apart, mirrored at the ends.
    private static void Smooth(ComplexRow row, int step)
    {
        const int Margin = 16;
        Span<float> padded = stackalloc float[RowGrid.RowLength + 2 * Margin];
        for (int part = 0; part < 2; part++)
        {
            ref float plane = ref part == 0 ? ref row.Re : ref row.Im;
            Span<float> values = MemoryMarshal.CreateSpan(ref plane, RowGrid.RowLength);
            values.CopyTo(padded[Margin..]);
            for (int i = 0; i < step; i++)
            {
                padded[Margin - 1 - i] = values[i];
                padded[Margin + Tones + i] = values[Tones - 1 - i];
            }

            RealRow below = new(padded[(Margin - step)..]);
            RealRow above = new(padded[(Margin + step)..]);
            RealRow output = new(values);
            for (int i = 0; i < Tones; i += Vector<float>.Count)
                output[i] = (below[i] + above[i]) * 0.25f + output[i] * 0.5f;
        }
    }

    private void Scale(float factor)
    {
        for (int entry = 0; entry < _antennas * _antennas; entry++)
        {
            ComplexRow row = _covariance[0, entry];
            for (int i = 0; i < RowGrid.RowLength; i += ComplexVector.Count)
                row[i] *= factor;
        }
    }

    // Cholesky's, a tone to a lane. A silent antenna gets unit noise. Returns the mean of log det R.
    private double Decompose(ReadOnlySpan<float> ordinary)
    {
        Span<float> least = stackalloc float[RowGrid.RowLength];
        least.Fill(float.MaxValue);
        var leastPivots = new RealRow(least);
        Vector<float> logs = default;
        for (int i = 0; i < Tones; i += ComplexVector.Count)
        {
            for (int column = 0; column < _antennas; column++)
            {
                Vector<float> floor = new(ordinary[column] > 0 ? Quietest * ordinary[column] : 1);
                Vector<float> pivot = Variances(column)[i] * (1 + Loading) + floor;
                for (int k = 0; k < column; k++)
                    pivot -= _factor[column, k][i].Power;
                pivot = Vector.MaxNative(pivot, floor);
                logs += i < ToneMap.WholeVectorTones ? Vector.Log(pivot) : default;
                if (ordinary[column] > 0)
                    leastPivots[i] = Vector.MinNative(leastPivots[i], pivot);

                RealRow inverse = _factor[column, column].Real;
                inverse[i] = Vector<float>.One / Vector.SquareRoot(pivot);
                for (int row = column + 1; row < _antennas; row++)
                {
                    ComplexVector entry = _covariance[row, column][i];
                    for (int k = 0; k < column; k++)
                        entry -= _factor[row, k][i].TimesConjugate(_factor[column, k][i]);
                    ComplexRow output = _factor[row, column];
                    output[i] = entry * inverse[i];
                }
            }
        }

        Floor = Quantile.Of(least[..Tones], 0.5);
        return Vector.Sum(logs) / ToneMap.WholeVectorTones;
    }
}
