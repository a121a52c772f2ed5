using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Vectors;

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

    /// <inheritdoc cref="ComplexLanes{T}.FromTurns"/>
    [MethodImpl(AggressiveInlining)]
    public static ComplexVector FromTurns(Vector<float> turns)
    {
        var phasor = ComplexLanes<NativeLanes>.FromTurns(new NativeLanes(turns));
        return new(phasor.Re.Value, phasor.Im.Value);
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
}
