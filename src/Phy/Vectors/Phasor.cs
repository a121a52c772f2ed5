namespace Uwb.Sdr.Phy.Vectors;

/// <summary>Scalar phase arithmetic. Phases are kept in turns, which wrap exactly.</summary>
internal static class Phasor
{
    public static Complex FromTurns(double turns)
    {
        (double sin, double cos) = Math.SinCos(Math.Tau * Wrap(turns));
        return new Complex(cos, sin);
    }

    public static double Turns(this Complex value) => value.Phase / Math.Tau;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Power(this Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;

    /// <summary>The same phase within ±½ turn.</summary>
    public static double Wrap(double turns) => turns - Math.Round(turns);
}
