using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy;

/// <summary>Between log-likelihood ratios, positive for 1, and probabilities, for a vector of independent decoders.</summary>
internal static class Likelihood
{
    [MethodImpl(AggressiveInlining)]
    public static Vector<float> Clamp(Vector<float> ratio, float limit) => Vector.ClampNative(ratio, new Vector<float>(-limit), new Vector<float>(limit));

    /// <summary>The chance of a 1.</summary>
    public static Vector<float> OfOne(Vector<float> ratio) => Vector<float>.One / (Vector<float>.One + Vector.Exp(-ratio));

    /// <summary>a·b + c·d + e.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector<float> Sum(Vector<float> a, Vector<float> b, Vector<float> c, Vector<float> d, Vector<float> e) =>
        Vector.MultiplyAddEstimate(a, b, Vector.MultiplyAddEstimate(c, d, e));

    /// <summary>The chance of each label whose bits, lowest first, have these ratios.</summary>
    public static void OfLabels(ReadOnlySpan<Vector<float>> ratios, Span<Vector<float>> labels)
    {
        labels[0] = Vector<float>.One;
        for (int bit = 0; bit < ratios.Length; bit++)
        {
            Vector<float> odds = Vector.Exp(ratios[bit]), zero = Vector<float>.One / (Vector<float>.One + odds), one = odds * zero;
            for (int label = 0; label < 1 << bit; label++)
                (labels[label | 1 << bit], labels[label]) = (labels[label] * one, labels[label] * zero);
        }
    }

    /// <summary>Replaces each bit's ratio with what the evidence and the other bits' ratios say of it.</summary>
    /// <param name="evidence">For each label, apart from those ratios. It is overwritten.</param>
    /// <param name="labels">From <see cref="OfLabels"/>.</param>
    /// <param name="ratios">Those that gave <paramref name="labels"/>.</param>
    public static void Extrinsic(Span<Vector<float>> evidence, ReadOnlySpan<Vector<float>> labels, Span<Vector<float>> ratios)
    {
        for (int label = 0; label < evidence.Length; label++)
            evidence[label] *= labels[label];

        // The top bit is summed out after each turn.
        for (int bit = ratios.Length - 1; bit >= 0; bit--)
        {
            Vector<float> zero = new(1e-35f), one = zero;
            for (int label = 0; label < 1 << bit; label++)
                (zero, one, evidence[label]) = (zero + evidence[label], one + evidence[label | 1 << bit], evidence[label] + evidence[label | 1 << bit]);
            ratios[bit] = Vector.Log(one / zero) - ratios[bit];
        }
    }
}
