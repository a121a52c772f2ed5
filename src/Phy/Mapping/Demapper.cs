using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Mapping;

/// <summary>
/// The textbook max-log demapper. In go matched-filter outputs z = g·s + noise with their gains g, and out come soft bits.
/// A point s scores Re(z·s*) − g·|s|²/2, and a soft bit is the best score with that bit set less the best with it clear:
/// the LLR times half the noise variance. Each constellation has that difference in closed form.
/// </summary>
internal static class Demapper
{
    public static void Demap(Modulation modulation, ComplexRow z, RealRow g, SoftGrid soft, int symbol)
    {
        int planes = soft.Planes;
        RealRow b0 = soft[symbol, 0];
        RealRow b1 = soft[symbol, 1 % planes];
        RealRow b2 = soft[symbol, 2 % planes];
        RealRow b3 = soft[symbol, 3 % planes];
        if (modulation == Modulation.Dcm)
        {
            for (int i = 0; i < Mapper.DcmSpacing; i = Mapper.NextPair(i))
            {
                int j = i + Mapper.DcmSpacing;
                (b0[i], b0[j]) = DcmAxis(z[i].Re, z[j].Re, g[i] - g[j]);
                (b1[i], b1[j]) = DcmAxis(z[i].Im, z[j].Im, g[i] - g[j]);
            }

            return;
        }

        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
        {
            ComplexVector point = z[i];
            switch (modulation)
            {
                case Modulation.Qpsk:
                    b0[i] = point.Re * MathF.Sqrt(2);
                    b1[i] = point.Im * MathF.Sqrt(2);
                    break;
                case Modulation.Bpsk:
                    b0[i] = point.Re * 2;
                    break;
                case Modulation.Psk8:
                    (b0[i], b1[i], b2[i]) = Psk8(point);
                    break;
                default:
                    (b0[i], b1[i]) = Qam16Axis(point.Re, g[i]);
                    (b2[i], b3[i]) = Qam16Axis(point.Im, g[i]);
                    break;
            }
        }
    }

    /// <summary>
    /// One axis of a DCM pair. Bits (x₀, x₁) score u·x₀ + v·x₁ − w·x₀·x₁, with u = (2z₀ + z₁)/√10, v = (z₀ − 2z₁)/√10
    /// and w = (g₀ − g₁)/5.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector<float> X0, Vector<float> X1) DcmAxis(Vector<float> lower, Vector<float> upper, Vector<float> gainDifference)
    {
        Vector<float> u = (lower + lower + upper) * MathF.Sqrt(0.1f);
        Vector<float> v = (lower - upper - upper) * MathF.Sqrt(0.1f);
        Vector<float> w = gainDifference * 0.2f;
        Vector<float> x0 = u + u + Vector.Abs(v - w) - Vector.Abs(v + w);
        Vector<float> x1 = v + v + Vector.Abs(u - w) - Vector.Abs(u + w);
        return (x0, x1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<float>, Vector<float>) Qam16Axis(Vector<float> z, Vector<float> g)
    {
        // Levels ±1 and ±3, over √10, score ±x − g/20 and ±3x − 9g/20.
        Vector<float> x = z * MathF.Sqrt(0.1f);
        Vector<float> step = g * 0.4f;
        Vector<float> isPositive = Vector.MaxNative(x, x * 3 - step) - Vector.MaxNative(-x, x * -3 - step);
        Vector<float> isInner = step - Vector.Abs(x + x);
        return (isPositive, isInner);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<float>, Vector<float>, Vector<float>) Psk8(ComplexVector z)
    {
        // Of π/8. Side is the best score among the four points on one side of an axis.
        const float Cos = 0.92387953f, Sin = 0.38268343f;
        static Vector<float> Side(Vector<float> along, Vector<float> across) =>
            Vector.MaxNative(along * Cos + across * Sin, along * Sin + across * Cos);

        Vector<float> re = Vector.Abs(z.Re), im = Vector.Abs(z.Im);
        return (Side(z.Re, im) - Side(-z.Re, im), Side(z.Im, re) - Side(-z.Im, re), (re - im) * (Cos - Sin));
    }
}
