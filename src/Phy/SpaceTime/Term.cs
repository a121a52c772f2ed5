namespace Uwb.Sdr.Phy;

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
            Sum<WideLanes>(terms, first[0], second[0], sum, correlate: false);
        else
            Sum<NativeLanes>(terms, first[0], second[0], sum, correlate: false);
    }

    /// <summary>Σ weight·a·b*, with each conjugated term conjugated whole.</summary>
    public static void SumCorrelations(ReadOnlySpan<Term> terms, RowGrid first, RowGrid second, ComplexRow sum)
    {
        if (WideLanes.IsSupported)
            Sum<WideLanes>(terms, first[0], second[0], sum, correlate: true);
        else
            Sum<NativeLanes>(terms, first[0], second[0], sum, correlate: true);
    }

    private static void Sum<T>(ReadOnlySpan<Term> terms, ComplexRow first, ComplexRow second, ComplexRow sum, bool correlate)
        where T : struct, ILanes<T>
    {
        for (nint i = 0; i < Numerology.DataTones; i += T.Count)
        {
            ComplexLanes<T> total = default;
            foreach (ref readonly Term term in terms)
            {
                ComplexLanes<T> a = ComplexLanes<T>.Load(first, term.First + i), b = ComplexLanes<T>.Load(second, term.Second + i);
                T re = T.Broadcast(term.Weight), im = T.Broadcast(term._imaginaryWeight);
                if (correlate)
                {
                    ComplexLanes<T> product = a.TimesConjugate(b);
                    total = new(T.MultiplyAdd(product.Re, re, total.Re), T.MultiplyAdd(product.Im, im, total.Im));
                }
                else
                {
                    total += new ComplexLanes<T>(a.Re * re, a.Im * im) * b;
                }
            }

            total.Store(sum, i);
        }
    }
}
