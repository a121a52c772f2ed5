using Uwb.Sdr.Phy.Vectors;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Coding;

/// <summary>
/// Between LLRs, positive for 1, and probabilities, for a vector of independent decoders. A label's lowest bit is bit 0.
/// </summary>
internal static class Likelihood
{
    [MethodImpl(AggressiveInlining)]
    public static Vector<float> Clamp(Vector<float> llr, float limit) =>
        Vector.ClampNative(llr, new Vector<float>(-limit), new Vector<float>(limit));

    /// <summary>The probability of a 1.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector<float> OfOne(Vector<float> llr) => Vector<float>.One / (Vector<float>.One + FastMath.Exp(-llr));

    /// <summary>a·b + c·d + e.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector<float> Sum(Vector<float> a, Vector<float> b, Vector<float> c, Vector<float> d, Vector<float> e) =>
        Vector.MultiplyAddEstimate(a, b, Vector.MultiplyAddEstimate(c, d, e));

    /// <summary>The probability of each label of two or more bits, from their LLRs.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void OfLabels(VectorRow llrs, int bits, VectorRow labels)
    {
        (Vector<float> zero, Vector<float> one) = OfBit(llrs[0]);
        Extend(zero, one, llrs[1], labels);
        for (nint bit = 2, count = 4; bit < bits; bit++, count *= 2)
        {
            (zero, one) = OfBit(llrs[bit]);
            for (nint label = 0; label < count; label += 4)
            {
                Times(labels.From(label), one, labels.From(label + count));
                Times(labels.From(label), zero, labels.From(label));
            }
        }
    }

    /// <summary>Replaces each bit's prior LLR with its extrinsic LLR.</summary>
    /// <param name="posteriors">Of each label, to any scale. They are overwritten.</param>
    /// <param name="bits">How many a label has.</param>
    /// <param name="llrs">The priors.</param>
    [MethodImpl(AggressiveInlining)]
    public static void Extrinsic(VectorRow posteriors, int bits, VectorRow llrs)
    {
        // Keeps both sums above zero, and within a float's normal range.
        const float Floor = 1e-35f;

        // The top bit is summed out after each turn.
        for (nint bit = bits - 1, half = 1 << (bits - 1); bit >= 0; bit--, half >>= 1)
        {
            Vector<float> zero = new(Floor), one = zero;
            for (nint label = 0; label < half; label++)
            {
                Vector<float> low = posteriors[label], high = posteriors[label + half];
                zero += low;
                one += high;
                posteriors[label] = low + high;
            }

            llrs[bit] = FastMath.Log(one / zero) - llrs[bit];
        }
    }

    /// <summary>Four products.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Times(VectorRow four, Vector<float> factor, VectorRow products)
    {
        products[0] = four[0] * factor;
        products[1] = four[1] * factor;
        products[2] = four[2] * factor;
        products[3] = four[3] * factor;
    }

    [MethodImpl(AggressiveInlining)]
    private static (Vector<float> Zero, Vector<float> One) OfBit(Vector<float> llr)
    {
        Vector<float> odds = FastMath.Exp(llr);
        Vector<float> zero = Vector<float>.One / (Vector<float>.One + odds);
        return (zero, odds * zero);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Extend(Vector<float> firstZero, Vector<float> firstOne, Vector<float> secondLlr, VectorRow labels)
    {
        (Vector<float> zero, Vector<float> one) = OfBit(secondLlr);
        labels[0] = firstZero * zero;
        labels[1] = firstOne * zero;
        labels[2] = firstZero * one;
        labels[3] = firstOne * one;
    }
}
