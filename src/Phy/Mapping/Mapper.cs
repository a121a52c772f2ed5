using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Mapping;

/// <summary>
/// Bits to constellation points of unit mean power. Every mapping is Gray-coded but DCM, which is Table II of the dstfc paper.
/// </summary>
internal static class Mapper
{
    /// <summary>How far apart the two tones of a DCM pair are.</summary>
    public const int DcmSpacing = Numerology.DataTones / 2;

    /// <summary>
    /// Maps one data symbol. Bits of ±1 give the points; any other values are taken by their signs,
    /// so soft bits give the decisions.
    /// </summary>
    public static void Map(Modulation modulation, SoftGrid bits, int symbol, ComplexRow points)
    {
        int planes = bits.Planes;
        RealRow b0 = bits[symbol, 0];
        RealRow b1 = bits[symbol, 1 % planes];
        RealRow b2 = bits[symbol, 2 % planes];
        RealRow b3 = bits[symbol, 3 % planes];
        if (modulation != Modulation.Dcm)
        {
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                points[i] = Point(modulation, Sign(b0[i]), Sign(b1[i]), Sign(b2[i]), Sign(b3[i]));
            return;
        }

        for (int i = 0; i < DcmSpacing; i = NextPair(i))
        {
            var x0 = new ComplexVector(Sign(b0[i]), Sign(b1[i]));
            var x1 = new ComplexVector(Sign(b0[i + DcmSpacing]), Sign(b1[i + DcmSpacing]));
            points[i] = DcmLower(x0, x1);
            points[i + DcmSpacing] = DcmUpper(x0, x1);
        }
    }

    /// <summary>Steps a vector through the 50 DCM pairs. The last vector overlaps the one before, and so stays in its half.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int NextPair(int i) =>
        i == DcmSpacing - ComplexVector.Count ? DcmSpacing : Math.Min(i + ComplexVector.Count, DcmSpacing - ComplexVector.Count);

    /// <summary>The point for bits of ±1, for every modulation but DCM.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector Point(Modulation modulation, Vector<float> x0, Vector<float> x1, Vector<float> x2, Vector<float> x3)
    {
        // The mean and half the difference of cos(π/8) and sin(π/8).
        const float Mean = 0.65328148f, Swing = 0.27059805f;
        return modulation switch
        {
            Modulation.Qpsk => new ComplexVector(x0, x1) * MathF.Sqrt(0.5f),
            Modulation.Bpsk => new ComplexVector(x0, default),
            Modulation.Psk8 => new ComplexVector(x0 * (new Vector<float>(Mean) + x2 * Swing), x1 * (new Vector<float>(Mean) - x2 * Swing)),
            _ => new ComplexVector(x0 * (new Vector<float>(2) - x1), x2 * (new Vector<float>(2) - x3)) * MathF.Sqrt(0.1f),
        };
    }

    /// <summary>(2x₀ + x₁)/√10.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector DcmLower(ComplexVector x0, ComplexVector x1) => (x0 + x0 + x1) * MathF.Sqrt(0.1f);

    /// <summary>(x₀ − 2x₁)/√10.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector DcmUpper(ComplexVector x0, ComplexVector x1) => (x0 - x1 - x1) * MathF.Sqrt(0.1f);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Sign(Vector<float> x) => (x & new Vector<float>(-0f)) | Vector<float>.One;
}
