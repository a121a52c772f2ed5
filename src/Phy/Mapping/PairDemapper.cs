using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Mapping;

/// <summary>
/// Joint max-log detection of a <see cref="PointPair"/>: in go its matched-filter outputs, and out come both points' soft bits,
/// in the scale of <see cref="Demapper"/>. It tries every two points. They score what each would alone there, less Re(c·s₂·s₁*).
/// Under DCM the scores of a point's two tones add. The qostfc paper decodes in pairs too (its Table III), but this score
/// is derived from the signal model.
/// </summary>
internal static class PairDemapper
{
    private const int MaxLabels = 16;
    private const int Upper = Mapper.DcmSpacing;

    public static void Demap(Modulation modulation, PointPair pair, SoftGrid soft, int firstSymbol, int secondSymbol)
    {
        if (WideLanes.IsSupported)
            Demap<WideLanes>(modulation, pair, soft, firstSymbol, secondSymbol);
        else
            Demap<NativeLanes>(modulation, pair, soft, firstSymbol, secondSymbol);
    }

    private static void Demap<T>(Modulation modulation, PointPair pair, SoftGrid soft, int firstSymbol, int secondSymbol)
        where T : unmanaged, ILanes<T>
    {
        bool dcm = modulation == Modulation.Dcm;
        Complex[] table = Constellation.Points(modulation);
        int labels = Math.Min(table.Length, MaxLabels);
        int tones = dcm ? Upper : Numerology.DataTones;
        Span<float> re = stackalloc float[table.Length], im = stackalloc float[table.Length];
        for (int i = 0; i < table.Length; i++)
        {
            re[i] = (float)table[i].Real;
            im[i] = (float)table[i].Imaginary;
        }

        var points = new ComplexRow(ref re[0], ref im[0], table.Length);
        Span<T> alone = stackalloc T[labels];
        Span<T> bestFirst = stackalloc T[labels];
        Span<T> bestSecond = stackalloc T[labels];
        for (int next = 0; next < tones; next += T.Count)
        {
            // The last vector overlaps the one before, and so stays among its own tones.
            int i = Math.Min(next, tones - T.Count);
            ScoreAlone(pair.First, pair.FirstGain, i, points, dcm, bestFirst);
            ScoreAlone(pair.Second, pair.SecondGain, i, points, dcm, alone);
            Search(pair.Coupling.From(i), points, dcm, alone, bestFirst, bestSecond);
            Store<T>(bestFirst, soft, firstSymbol, i);
            Store<T>(bestSecond, soft, secondSymbol, i);
        }
    }

    // Takes the first point's scores alone in bestFirst, and leaves the best score that each label of each point has a part in.
    private static void Search<T>(
        ComplexRow coupling, ComplexRow points, bool dcm, ReadOnlySpan<T> alone, Span<T> bestFirst, Span<T> bestSecond)
        where T : struct, ILanes<T>
    {
        bestSecond.Fill(T.Broadcast(float.MinValue));
        for (int a = 0; a < bestFirst.Length; a++)
        {
            ComplexLanes<T> crossTerm = Point<T>(points, a).TimesConjugate(ComplexLanes<T>.Load(coupling, 0));
            ComplexLanes<T> upperCrossTerm = dcm
                ? Point<T>(points, MaxLabels + a).TimesConjugate(ComplexLanes<T>.Load(coupling, Upper))
                : default;
            T own = bestFirst[a];
            T best = T.Broadcast(float.MinValue);
            for (int b = 0; b < alone.Length; b++)
            {
                T score = LessDot(own + alone[b], crossTerm, Point<T>(points, b));
                if (dcm)
                    score = LessDot(score, upperCrossTerm, Point<T>(points, MaxLabels + b));
                best = T.Max(best, score);
                bestSecond[b] = T.Max(bestSecond[b], score);
            }

            bestFirst[a] = best;
        }
    }

    private static void ScoreAlone<T>(ComplexRow z, RealRow g, int i, ComplexRow points, bool dcm, Span<T> scores)
        where T : struct, ILanes<T>
    {
        for (int label = 0; label < scores.Length; label++)
        {
            T lower = Score(z, g, i, Point<T>(points, label));
            T upper = dcm ? Score(z, g, i + Upper, Point<T>(points, MaxLabels + label)) : default;
            scores[label] = lower + upper;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Score<T>(ComplexRow z, RealRow g, int i, ComplexLanes<T> point)
        where T : struct, ILanes<T>
    {
        g.AssertHolds(i, T.Count);
        T halfEnergy = T.Load(ref g.At(0), i) * point.AddPowerTo(default) * T.Broadcast(0.5f);
        return default(T) - LessDot(halfEnergy, ComplexLanes<T>.Load(z, i), point);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T LessDot<T>(T from, ComplexLanes<T> a, ComplexLanes<T> b)
        where T : struct, ILanes<T> => T.SubtractProduct(T.SubtractProduct(from, a.Re, b.Re), a.Im, b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexLanes<T> Point<T>(ComplexRow points, int label)
        where T : struct, ILanes<T> =>
        new(T.Broadcast(Unsafe.Add(ref points.Re, label)), T.Broadcast(Unsafe.Add(ref points.Im, label)));

    // Only DCM has more bits than planes; they belong to the upper tone.
    private static void Store<T>(ReadOnlySpan<T> scores, SoftGrid soft, int symbol, int tone)
        where T : struct, ILanes<T>
    {
        for (int bit = 0; 1 << bit < scores.Length; bit++)
        {
            RealRow plane = soft[symbol, bit % soft.Planes];
            int index = tone + bit / soft.Planes * Upper;
            plane.AssertHolds(index, T.Count);
            Codebook.MaxLog(scores, bit).Store(ref plane.At(0), index);
        }
    }
}
