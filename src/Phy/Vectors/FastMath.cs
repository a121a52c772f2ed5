using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Vectors;

/// <summary>exp and ln to about five digits, with no care for special values. The framework's take several times as long.</summary>
internal static class FastMath
{
    private const int FractionBits = 23;
    private const float Ln2 = 0.69314718f;

    /// <summary>For x within ±80.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector<float> Exp(Vector<float> x)
    {
        // Adding 1.5·2²³ rounds a float to a whole number, and leaves that number in its lowest bits.
        Vector<float> rounder = new(1.5f * (1 << FractionBits));
        Vector<float> rounded = Vector.MultiplyAddEstimate(x, new Vector<float>(1 / Ln2), rounder);
        Vector<float> rest = Vector.MultiplyAddEstimate(rounded - rounder, new Vector<float>(-Ln2), x);

        // A quartic fitted to exp on ±ln 2/2.
        Vector<float> sum = Vector.MultiplyAddEstimate(rest, new Vector<float>(0.041917529f), new Vector<float>(0.16792161f));
        sum = Vector.MultiplyAddEstimate(sum, rest, new Vector<float>(0.49998869f));
        sum = Vector.MultiplyAddEstimate(sum, rest, new Vector<float>(0.99996228f));
        sum = Vector.MultiplyAddEstimate(sum, rest, Vector<float>.One);
        return Vector.AsVectorSingle(Vector.AsVectorInt32(sum) + (Vector.AsVectorInt32(rounded) << FractionBits));
    }

    /// <summary>For positive, normal x.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector<float> Log(Vector<float> x)
    {
        // x = m·2ⁿ with m from √½ to √2, and ln m = 2·artanh((m − 1)/(m + 1)).
        Vector<int> bits = Vector.AsVectorInt32(x);
        Vector<int> exponent = (bits - Vector.AsVectorInt32(new Vector<float>(0.70710678f))) >> FractionBits;
        Vector<float> mantissa = Vector.AsVectorSingle(bits - (exponent << FractionBits));
        Vector<float> ratio = (mantissa - Vector<float>.One) / (mantissa + Vector<float>.One);
        Vector<float> square = ratio * ratio;
        Vector<float> series = Vector.MultiplyAddEstimate(square, new Vector<float>(2f / 5), new Vector<float>(2f / 3));
        series = Vector.MultiplyAddEstimate(series, square, new Vector<float>(2));
        return Vector.MultiplyAddEstimate(series, ratio, Vector.ConvertToSingle(exponent) * Ln2);
    }
}
