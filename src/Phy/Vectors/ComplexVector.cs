using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy;

/// <summary>One complex number in each vector lane, usually one tone a lane.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct ComplexVector(Vector<float> re, Vector<float> im)
{
    public readonly Vector<float> Re = re;
    public readonly Vector<float> Im = im;

    [MethodImpl(AggressiveInlining)]
    public ComplexVector(Complex value)
        : this(new Vector<float>((float)value.Real), new Vector<float>((float)value.Imaginary))
    {
    }

    public static int Count => Vector<float>.Count;

    public ComplexVector Conjugate
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Re, -Im);
    }

    /// <summary>|z|².</summary>
    public Vector<float> Power
    {
        [MethodImpl(AggressiveInlining)]
        get => Vector.MultiplyAddEstimate(Re, Re, Im * Im);
    }

    [MethodImpl(AggressiveInlining)]
    public static ComplexVector operator +(ComplexVector a, ComplexVector b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(AggressiveInlining)]
    public static ComplexVector operator -(ComplexVector a, ComplexVector b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(AggressiveInlining)]
    public static ComplexVector operator *(ComplexVector a, Vector<float> b) => new(a.Re * b, a.Im * b);

    [MethodImpl(AggressiveInlining)]
    public static ComplexVector operator *(ComplexVector a, float b) => a * new Vector<float>(b);

    [MethodImpl(AggressiveInlining)]
    public static ComplexVector operator *(ComplexVector a, ComplexVector b) =>
        new(Vector.MultiplyAddEstimate(a.Re, b.Re, -(a.Im * b.Im)), Vector.MultiplyAddEstimate(a.Re, b.Im, a.Im * b.Re));

    /// <summary>exp(j2π·turns), to about 1e-6 while |turns| is small enough for a float to resolve that.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ComplexVector FromTurns(Vector<float> turns)
    {
        // Taylor series at half the angle, where |x| ≤ π/2, then the double-angle formulas.
        Vector<float> x = (turns - Vector.Round(turns)) * MathF.PI, xx = x * x;
        Vector<float> sin = x * Horner(xx, 1, -1f / 6, 1f / 120, -1f / 5040, 1f / 362880, -1f / 39916800);
        Vector<float> cos = Horner(xx, 1, -1f / 2, 1f / 24, -1f / 720, 1f / 40320, -1f / 3628800);
        return new((cos - sin) * (cos + sin), (sin + sin) * cos);
    }

    /// <summary>z·b*.</summary>
    [MethodImpl(AggressiveInlining)]
    public ComplexVector TimesConjugate(ComplexVector b) =>
        new(Dot(b), Vector.MultiplyAddEstimate(Im, b.Re, -(Re * b.Im)));

    /// <summary>Re(z·b*).</summary>
    [MethodImpl(AggressiveInlining)]
    public Vector<float> Dot(ComplexVector b) => Vector.MultiplyAddEstimate(Re, b.Re, Im * b.Im);

    /// <summary>The sum over the lanes.</summary>
    [MethodImpl(AggressiveInlining)]
    public Complex Sum() => new(Vector.Sum(Re), Vector.Sum(Im));

    [MethodImpl(AggressiveInlining)]
    private static Vector<float> Horner(Vector<float> x, float c0, float c1, float c2, float c3, float c4, float c5)
    {
        Vector<float> y = Vector.MultiplyAddEstimate(x, new(c5), new Vector<float>(c4));
        y = Vector.MultiplyAddEstimate(x, y, new Vector<float>(c3));
        y = Vector.MultiplyAddEstimate(x, y, new Vector<float>(c2));
        y = Vector.MultiplyAddEstimate(x, y, new Vector<float>(c1));
        return Vector.MultiplyAddEstimate(x, y, new Vector<float>(c0));
    }
}
