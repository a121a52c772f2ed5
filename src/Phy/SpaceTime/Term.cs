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
                ComplexLanes<T> a = ComplexLanes<T>.Load(first, term.First + i), b = ComplexLanes<T>.Load(second, term.Second + i);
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
        for (int next = 0; next < terms.Length;)
        {
            bool adds = next > 0;
            Term term = terms[next++];
            bool isPair = next < terms.Length && terms[next].Weight == term.Weight && terms[next].Conjugated == term.Conjugated;
            Term other = isPair ? terms[next++] : term;
            ComplexRow a = first.From(term.First), b = second.From(term.Second), c = first.From(other.First), d = second.From(other.Second);
            T re = T.Broadcast(term.Weight), im = T.Broadcast(term._imaginaryWeight);
            for (nint i = 0; i < Numerology.DataTones; i += T.Count)
            {
                ComplexLanes<T> product = ComplexLanes<T>.Load(a, i).TimesConjugate(ComplexLanes<T>.Load(b, i));
                if (isPair)
                    product += ComplexLanes<T>.Load(c, i).TimesConjugate(ComplexLanes<T>.Load(d, i));
                ComplexLanes<T> total = adds ? ComplexLanes<T>.Load(sum, i) : default;
                new ComplexLanes<T>(T.MultiplyAdd(product.Re, re, total.Re), T.MultiplyAdd(product.Im, im, total.Im)).Store(sum, i);
            }
        }
    }
}
