namespace Uwb.Sdr.Tests;

/// <summary>Tolerance checks that fail on NaN.</summary>
internal static class Near
{
    public static void Equal(Complex expected, Complex actual, double tolerance, string what = "") =>
        Assert.True((expected - actual).Magnitude <= tolerance, $"{what} expected {expected:G5} ± {tolerance:G3}, got {actual:G5}");

    public static void Relative(double expected, double actual, double share, string what = "") =>
        Equal(expected, actual, share * Math.Abs(expected), what);
}
