using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>One product in a sum over the data tones: a row of one grid, a row of another, and a real weight.</summary>
/// <param name="First">The first row's offset in its grid.</param>
/// <param name="Second">The second row's.</param>
/// <param name="Weight">The weight.</param>
/// <param name="Conjugated">Whether a conjugate is taken.</param>
internal readonly record struct Term(int First, int Second, float Weight, bool Conjugated)
{
    private readonly float _imaginaryWeight = Conjugated ? -Weight : Weight;

    /// <summary>Σ weight·a·b, with a* in place of a where conjugated.</summary>
    public static void SumProducts(ReadOnlySpan<Term> terms, RowGrid first, RowGrid second, ComplexRow sum)
    {
        if (WideLanes.IsSupported)
            Multiply<WideLanes>(terms, first[0], second[0], sum);
        else
            Multiply<NativeLanes>(terms, first[0], second[0], sum);
    }

    /// <summary>Σ weight·a·b*, with each conjugated term conjugated whole.</summary>
    public static void SumCorrelations(ReadOnlySpan<Term> terms, RowGrid first, RowGrid second, ComplexRow sum)
    {
        if (WideLanes.IsSupported)
            Correlate<WideLanes>(terms, first[0], second[0], sum);
        else
            Correlate<NativeLanes>(terms, first[0], second[0], sum);
    }

    private static void Multiply<T>(ReadOnlySpan<Term> terms, ComplexRow first, ComplexRow second, ComplexRow sum)
        where T : struct, ILanes<T>
    {
        for (nint i = 0; i < Numerology.DataTones; i += T.Count)
        {
            ComplexLanes<T> total = default;
            foreach (ref readonly Term term in terms)
            {
                ComplexLanes<T> a = ComplexLanes<T>.Load(first, term.First + i);
                ComplexLanes<T> b = ComplexLanes<T>.Load(second, term.Second + i);
                total += new ComplexLanes<T>(a.Re * T.Broadcast(term.Weight), a.Im * T.Broadcast(term._imaginaryWeight)) * b;
            }

            total.Store(sum, i);
        }
    }

    // Neighbouring terms of one weight, as the receive antennas have, are taken two at a time.
    private static void Correlate<T>(ReadOnlySpan<Term> terms, ComplexRow first, ComplexRow second, ComplexRow sum)
        where T : struct, ILanes<T>
    {
        if (terms.IsEmpty)
            sum.Clear(RowGrid.RowLength);
        int next = 0;
        while (next < terms.Length)
        {
            bool adds = next > 0;
            Term term = terms[next];
            bool hasFollower = next + 1 < terms.Length;
            Term other = hasFollower ? terms[next + 1] : term;
            bool isPair = hasFollower && other.Weight == term.Weight && other.Conjugated == term.Conjugated;
            next += isPair ? 2 : 1;

            ComplexRow a = first.From(term.First);
            ComplexRow b = second.From(term.Second);
            ComplexRow c = first.From(other.First);
            ComplexRow d = second.From(other.Second);
            T re = T.Broadcast(term.Weight);
            T im = T.Broadcast(term._imaginaryWeight);
            for (nint i = 0; i < Numerology.DataTones; i += T.Count)
            {
                ComplexLanes<T> product = ComplexLanes<T>.Load(a, i).TimesConjugate(ComplexLanes<T>.Load(b, i));
                if (isPair)
                    product += ComplexLanes<T>.Load(c, i).TimesConjugate(ComplexLanes<T>.Load(d, i));
                ComplexLanes<T> total = adds ? ComplexLanes<T>.Load(sum, i) : default;
                T totalRe = T.MultiplyAdd(product.Re, re, total.Re);
                T totalIm = T.MultiplyAdd(product.Im, im, total.Im);
                new ComplexLanes<T>(totalRe, totalIm).Store(sum, i);
            }
        }
    }
}
