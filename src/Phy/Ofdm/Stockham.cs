using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Ofdm;

/// <summary>The passes of Stockham's FFT, whose order needs no bit reversal. Only the first two move data between lanes.</summary>
internal static class Stockham
{
    /// <summary>With stride s, n = 4·quarter and i = q + s·p: y[q + s·(4p + r)] = w^(s·p·r) · Σₘ x[i + m·n/4]·(−j)^(m·r).</summary>
    public static void Radix4<T, TStride>(ComplexRow x, ComplexRow twiddles, ComplexRow y, nint quarter)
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
            if (typeof(TStride) == typeof(Stride1))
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

    /// <summary>The same for a stride of whole vectors, whose lanes share their twiddles: element 3p + r − 1 is w^(s·p·r).</summary>
    public static void Radix4<T>(ComplexRow x, ComplexRow twiddles, ComplexRow y, nint quarter, nint stride)
        where T : struct, ILanes<T>
    {
        for (nint first = 0; first < quarter; first += stride, twiddles = twiddles.From(3))
        {
            ComplexLanes<T> w1 = Broadcast<T>(twiddles, 0), w2 = Broadcast<T>(twiddles, 1), w3 = Broadcast<T>(twiddles, 2);
            for (nint i = first, j = 4 * first; i < first + stride; i += T.Count, j += T.Count)
            {
                ComplexLanes<T> a = ComplexLanes<T>.Load(x, i), c = ComplexLanes<T>.Load(x, i + 2 * quarter);
                ComplexLanes<T> sumAc = a + c, differenceAc = a - c;
                ComplexLanes<T> b = ComplexLanes<T>.Load(x, i + quarter), d = ComplexLanes<T>.Load(x, i + 3 * quarter);
                ComplexLanes<T> sumBd = b + d, differenceBd = b - d;
                (sumAc + sumBd).Store(y, j);
                ((sumAc - sumBd) * w2).Store(y, j + 2 * stride);
                (differenceAc.MinusJ(differenceBd) * w1).Store(y, j + stride);
                (differenceAc.PlusJ(differenceBd) * w3).Store(y, j + 3 * stride);
            }
        }
    }

    /// <summary>A last pass, which has no twiddles and may work in place: y[q + k·n/4] = Σₘ x[q + m·n/4]·(−j)^(m·k).</summary>
    public static void LastRadix4<T>(ComplexRow x, ComplexRow y, nint quarter)
        where T : struct, ILanes<T>
    {
        for (nint q = 0; q < quarter; q += T.Count)
        {
            ComplexLanes<T> a = ComplexLanes<T>.Load(x, q), b = ComplexLanes<T>.Load(x, q + quarter);
            ComplexLanes<T> c = ComplexLanes<T>.Load(x, q + 2 * quarter), d = ComplexLanes<T>.Load(x, q + 3 * quarter);
            ComplexLanes<T> sumAc = a + c, differenceAc = a - c, sumBd = b + d, differenceBd = b - d;
            (sumAc + sumBd).Store(y, q);
            differenceAc.MinusJ(differenceBd).Store(y, q + quarter);
            (sumAc - sumBd).Store(y, q + 2 * quarter);
            differenceAc.PlusJ(differenceBd).Store(y, q + 3 * quarter);
        }
    }

    /// <summary>The same with radix 8: y[q + k·n/8] = Σₘ x[q + m·n/8]·exp(−j2πmk/8).</summary>
    public static void LastRadix8<T>(ComplexRow x, ComplexRow y, nint eighth)
        where T : struct, ILanes<T>
    {
        T half = T.Broadcast(MathF.Sqrt(0.5f));
        for (nint q = 0; q < eighth; q += T.Count)
        {
            ComplexLanes<T> x0 = ComplexLanes<T>.Load(x, q), x4 = ComplexLanes<T>.Load(x, q + 4 * eighth);
            ComplexLanes<T> x2 = ComplexLanes<T>.Load(x, q + 2 * eighth), x6 = ComplexLanes<T>.Load(x, q + 6 * eighth);
            ComplexLanes<T> x1 = ComplexLanes<T>.Load(x, q + eighth), x5 = ComplexLanes<T>.Load(x, q + 5 * eighth);
            ComplexLanes<T> x3 = ComplexLanes<T>.Load(x, q + 3 * eighth), x7 = ComplexLanes<T>.Load(x, q + 7 * eighth);

            ComplexLanes<T> s04 = x0 + x4, s26 = x2 + x6, s15 = x1 + x5, s37 = x3 + x7;
            ComplexLanes<T> even0 = s04 + s26, odd0 = s15 + s37, even2 = s04 - s26, odd2 = s15 - s37;
            (even0 + odd0).Store(y, q);
            (even0 - odd0).Store(y, q + 4 * eighth);
            even2.MinusJ(odd2).Store(y, q + 2 * eighth);
            even2.PlusJ(odd2).Store(y, q + 6 * eighth);

            // The odd half of outputs 1 and 3 turns by (1 − j)/√2, and that of output 3 by −j besides.
            ComplexLanes<T> d04 = x0 - x4, d26 = x2 - x6, d15 = x1 - x5, d37 = x3 - x7;
            ComplexLanes<T> even1 = d04.MinusJ(d26), even3 = d04.PlusJ(d26), odd1 = d15.MinusJ(d37), odd3 = d15.PlusJ(d37);
            odd1 = new((odd1.Re + odd1.Im) * half, (odd1.Im - odd1.Re) * half);
            odd3 = new((odd3.Re + odd3.Im) * half, (odd3.Im - odd3.Re) * half);
            (even1 + odd1).Store(y, q + eighth);
            (even1 - odd1).Store(y, q + 5 * eighth);
            even3.MinusJ(odd3).Store(y, q + 3 * eighth);
            even3.PlusJ(odd3).Store(y, q + 7 * eighth);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexLanes<T> Broadcast<T>(ComplexRow row, int index)
        where T : struct, ILanes<T> => new(T.Broadcast(Unsafe.Add(ref row.Re, index)), T.Broadcast(Unsafe.Add(ref row.Im, index)));

    internal struct Stride1;

    internal struct Stride4;
}
