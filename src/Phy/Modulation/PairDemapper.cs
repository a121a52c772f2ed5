namespace Uwb.Sdr.Phy;

/// <summary>The matched-filter outputs of two points that interfere: z₁ = g₁·s₁ + c·s₂ + noise and z₂ = c*·s₁ + g₂·s₂ + noise.</summary>
internal readonly ref struct PointPair(ComplexRow first, ComplexRow second, RealRow firstGain, RealRow secondGain, ComplexRow coupling)
{
    public ComplexRow First { get; } = first;

    public ComplexRow Second { get; } = second;

    public RealRow FirstGain { get; } = firstGain;

    public RealRow SecondGain { get; } = secondGain;

    public ComplexRow Coupling { get; } = coupling;
}

/// <summary>
/// Max-log soft bits for a <see cref="PointPair"/>, by trying every two points. They score what each would alone in
/// <see cref="Demapper"/>, less Re(c·s₂·s₁*). Under DCM the scores of a point's two tones add.
/// </summary>
internal static class PairDemapper
{
    private const int MaxLabels = 16, Upper = Mapper.DcmSpacing;

    public static void Demap(Modulation modulation, PointPair pair, SoftGrid soft, int firstSymbol, int secondSymbol)
    {
        bool dcm = modulation == Modulation.Dcm;
        Complex[] table = Constellation.Points(modulation);
        int labels = Math.Min(table.Length, MaxLabels);
        Span<ComplexVector> points = stackalloc ComplexVector[table.Length];
        for (int i = 0; i < table.Length; i++)
            points[i] = new ComplexVector(table[i]);

        Span<Vector<float>> alone = stackalloc Vector<float>[labels], bestFirst = stackalloc Vector<float>[labels], bestSecond = stackalloc Vector<float>[labels];
        for (int i = 0; i < (dcm ? Upper : Numerology.DataTones); i = dcm ? Mapper.NextPair(i) : i + ComplexVector.Count)
        {
            for (int b = 0; b < labels; b++)
                alone[b] = Score(pair.Second, pair.SecondGain, i, points[b]) + (dcm ? Score(pair.Second, pair.SecondGain, i + Upper, points[MaxLabels + b]) : default);
            bestSecond.Fill(new Vector<float>(float.MinValue));
            for (int a = 0; a < labels; a++)
            {
                Vector<float> own = Score(pair.First, pair.FirstGain, i, points[a]) + (dcm ? Score(pair.First, pair.FirstGain, i + Upper, points[MaxLabels + a]) : default);
                ComplexVector pull = points[a].TimesConjugate(pair.Coupling[i]), upperPull = dcm ? points[MaxLabels + a].TimesConjugate(pair.Coupling[i + Upper]) : default;
                Vector<float> best = new(float.MinValue);
                for (int b = 0; b < labels; b++)
                {
                    Vector<float> score = own + alone[b] - pull.Dot(points[b]);
                    if (dcm)
                        score -= upperPull.Dot(points[MaxLabels + b]);
                    best = Vector.MaxNative(best, score);
                    bestSecond[b] = Vector.MaxNative(bestSecond[b], score);
                }

                bestFirst[a] = best;
            }

            Store(bestFirst, soft, firstSymbol, i);
            Store(bestSecond, soft, secondSymbol, i);
        }
    }

    /// <summary>The best of the scores whose label has a bit set, less the best of those that have it clear.</summary>
    public static Vector<float> MaxLog(ReadOnlySpan<Vector<float>> scores, int bit)
    {
        Vector<float> one = new(float.MinValue), zero = one;
        for (int label = 0, mask = 1 << bit; label < scores.Length; label = (label + mask + 1) & ~mask)
            (zero, one) = (Vector.MaxNative(zero, scores[label]), Vector.MaxNative(one, scores[label + mask]));
        return one - zero;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Score(ComplexRow z, RealRow g, int i, ComplexVector point) => z[i].Dot(point) - g[i] * point.Power * 0.5f;

    // Only DCM has more bits than planes; they belong to the upper tone.
    private static void Store(ReadOnlySpan<Vector<float>> scores, SoftGrid soft, int symbol, int tone)
    {
        for (int bit = 0; 1 << bit < scores.Length; bit++)
        {
            RealRow plane = soft[symbol, bit % soft.Planes];
            plane[tone + bit / soft.Planes * Upper] = MaxLog(scores, bit);
        }
    }
}
