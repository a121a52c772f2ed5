namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>
/// The value of an expression: c + Σ a[d]·x[d]. The axes x are real, with sₖ = x[2k − 2] + j·x[2k − 1],
/// so a point's conjugate is as linear in them as the point is.
/// </summary>
internal sealed class LinearForm(Complex constant, params Complex[] coefficients)
{
    public Complex Constant { get; } = constant;

    /// <summary>Two for each point, up to the highest that the expression names.</summary>
    public int Axes => coefficients.Length;

    public bool HasPoints => Axes > 0;

    public bool IsFinite => Complex.IsFinite(Constant) && Array.TrueForAll(coefficients, Complex.IsFinite);

    /// <summary>The size of the largest coefficient's larger part.</summary>
    public double Peak => coefficients.Select(a => Math.Max(Math.Abs(a.Real), Math.Abs(a.Imaginary))).DefaultIfEmpty().Max();

    public Complex this[int axis] => axis < Axes ? coefficients[axis] : 0;

    /// <summary>The point with a number, from 1.</summary>
    public static LinearForm Point(int number) => new(0, [.. new Complex[2 * number - 2], 1, Complex.ImaginaryOne]);

    public LinearForm Plus(LinearForm other) =>
        new(Constant + other.Constant, [.. Enumerable.Range(0, Math.Max(Axes, other.Axes)).Select(axis => this[axis] + other[axis])]);

    /// <summary>Applies a function that is linear over the reals.</summary>
    public LinearForm Map(Func<Complex, Complex> linear) => new(linear(Constant), [.. coefficients.Select(linear)]);
}
