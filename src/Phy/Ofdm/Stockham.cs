namespace Uwb.Sdr.Phy;

/// <summary>One radix-4 pass of Stockham's FFT, whose order needs no bit reversal. Only the first two passes move data between lanes.</summary>
internal static class Stockham
{
    /// <summary>With stride s, n = 4·quarter and i = q + s·p: y[q + s·(4p + r)] = w^(s·p·r) · Σₘ x[i + m·n/4]·(−j)^(m·r).</summary>
    public static void Radix4<T, TStride>(ComplexRow x, ComplexRow twiddles, ComplexRow y, nint quarter, nint stride)
        where T : struct, ILanes<T>
        where TStride : struct
    {
        for (nint i = 0; i < quarter; i += T.Count)
        {
            ComplexLanes<T> a = ComplexLanes<T>.Load(x, i), b = ComplexLanes<T>.Load(x, i + quarter);
            ComplexLanes<T> c = ComplexLanes<T>.Load(x, i + 2 * quarter), d = ComplexLanes<T>.Load(x, i + 3 * quarter);
            ComplexLanes<T> sumAc = a + c, differenceAc = a - c, sumBd = b + d, differenceBd = b - d;
            ComplexLanes<T> y0 = sumAc + sumBd;
            ComplexLanes<T> y1 = differenceAc.MinusJ(differenceBd) * ComplexLanes<T>.Load(twiddles, i);
            ComplexLanes<T> y2 = (sumAc - sumBd) * ComplexLanes<T>.Load(twiddles, i + quarter);
            ComplexLanes<T> y3 = differenceAc.PlusJ(differenceBd) * ComplexLanes<T>.Load(twiddles, i + 2 * quarter);
            if (typeof(TStride) == typeof(WholeVectors))
            {
                nint first = 4 * i - 3 * (i & (stride - 1));
                y0.Store(y, first);
                y1.Store(y, first + stride);
                y2.Store(y, first + 2 * stride);
                y3.Store(y, first + 3 * stride);
            }
            else if (typeof(TStride) == typeof(Stride1))
            {
                T.StoreZipped(y0.Re, y1.Re, y2.Re, y3.Re, ref Unsafe.Add(ref y.Re, 4 * i));
                T.StoreZipped(y0.Im, y1.Im, y2.Im, y3.Im, ref Unsafe.Add(ref y.Im, 4 * i));
            }
            else
            {
                T.StoreZippedFours(y0.Re, y1.Re, y2.Re, y3.Re, ref Unsafe.Add(ref y.Re, 4 * i));
                T.StoreZippedFours(y0.Im, y1.Im, y2.Im, y3.Im, ref Unsafe.Add(ref y.Im, 4 * i));
            }
        }
    }

    internal struct Stride1;

    internal struct Stride4;

    /// <summary>A stride of 16 or more.</summary>
    internal struct WholeVectors;
}
