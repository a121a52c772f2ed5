namespace Uwb.Sdr.Phy.Estimation;

/// <summary>Solves A·x = b for a Hermitian positive-definite A, through A = L·Lᴴ.</summary>
internal sealed class Cholesky(int size)
{
    // Rows of the lower triangle: of A, and after Factor of L.
    private readonly double[][] _re = [.. Enumerable.Range(1, size).Select(length => new double[length])];
    private readonly double[][] _im = [.. Enumerable.Range(1, size).Select(length => new double[length])];

    public int Size => size;

    /// <summary>An entry on or below the diagonal.</summary>
    public Complex this[int row, int column]
    {
        get => new(_re[row][column], _im[row][column]);
        set
        {
            _re[row][column] = value.Real;
            _im[row][column] = value.Imaginary;
        }
    }

    public void Factor()
    {
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < row; column++)
                this[row, column] = (this[row, column] - Dot(row, column)) / _re[column][column];
            this[row, row] = Math.Sqrt(_re[row][row] - Dot(row, row).Real);
        }
    }

    /// <summary>Replaces b with x.</summary>
    public void Solve(Span<Complex> b)
    {
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < row; column++)
                b[row] -= this[row, column] * b[column];
            b[row] /= _re[row][row];
        }

        for (int row = size - 1; row >= 0; row--)
        {
            b[row] /= _re[row][row];
            for (int column = 0; column < row; column++)
                b[column] -= Complex.Conjugate(this[row, column]) * b[row];
        }
    }

    // Σ L[row, k]·L[other, k]* over the columns k before the other row's diagonal.
    private Complex Dot(int row, int other)
    {
        Vector<double> re = default;
        Vector<double> im = default;
        int k = 0;
        for (; k + Vector<double>.Count <= other; k += Vector<double>.Count)
        {
            Vector<double> aRe = new(_re[row], k), aIm = new(_im[row], k);
            Vector<double> bRe = new(_re[other], k), bIm = new(_im[other], k);
            re += aRe * bRe + aIm * bIm;
            im += aIm * bRe - aRe * bIm;
        }

        var sum = new Complex(Vector.Sum(re), Vector.Sum(im));
        for (; k < other; k++)
            sum += this[row, k] * Complex.Conjugate(this[other, k]);
        return sum;
    }
}
