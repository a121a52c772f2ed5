namespace Uwb.Sdr.Phy;

/// <summary>
/// The unscaled 128-point DFT, as three Stockham passes of radix 4, 4 and 8. Stockham's order needs no bit reversal,
/// and only the first two passes move data between lanes.
/// </summary>
internal static class Fft128
{
    // Row p, element 32·(r − 1) + i: the twiddle of pass p for output r of the butterfly at i.
    private static readonly RowGrid Twiddles = BuildTwiddles();

    /// <summary>X[k] = Σ x[n]·exp(−j2πkn/128). May destroy <paramref name="source"/>.</summary>
    public static void Forward(ComplexRow source, ComplexRow destination)
    {
        if (WideLanes.IsSupported)
            WideFft.Forward(source, destination, Twiddles[0], Twiddles[1]);
        else
            Forward<NativeLanes>(source, destination);
    }

    /// <summary>x[n] = Σ X[k]·exp(+j2πkn/128). May destroy <paramref name="source"/>.</summary>
    public static void Inverse(ComplexRow source, ComplexRow destination) => Forward(source.Swapped, destination.Swapped);

    private static void Forward<T>(ComplexRow source, ComplexRow destination)
        where T : struct, ILanes<T>
    {
        Radix4<T, Stride1>(source, Twiddles[0], destination);
        Radix4<T, Stride4>(destination, Twiddles[1], source);
        Radix8<T>(source, destination);
    }

    // With stride s and i = q + s·p: y[q + s·(4p + r)] = w^(s·p·r) · Σₘ x[i + 32m]·(−j)^(m·r).
    private static void Radix4<T, TStride>(ComplexRow x, ComplexRow twiddles, ComplexRow y)
        where T : struct, ILanes<T>
        where TStride : struct
    {
        for (nint i = 0; i < 32; i += T.Count)
        {
            ComplexLanes<T> a = ComplexLanes<T>.Load(x, i), b = ComplexLanes<T>.Load(x, i + 32);
            ComplexLanes<T> c = ComplexLanes<T>.Load(x, i + 64), d = ComplexLanes<T>.Load(x, i + 96);
            ComplexLanes<T> sumAc = a + c, differenceAc = a - c, sumBd = b + d, differenceBd = b - d;
            ComplexLanes<T> y0 = sumAc + sumBd;
            ComplexLanes<T> y1 = differenceAc.MinusJ(differenceBd) * ComplexLanes<T>.Load(twiddles, i);
            ComplexLanes<T> y2 = (sumAc - sumBd) * ComplexLanes<T>.Load(twiddles, i + 32);
            ComplexLanes<T> y3 = differenceAc.PlusJ(differenceBd) * ComplexLanes<T>.Load(twiddles, i + 64);
            StoreInterleaved<T, TStride>(y0.Re, y1.Re, y2.Re, y3.Re, ref y.Re, 4 * i);
            StoreInterleaved<T, TStride>(y0.Im, y1.Im, y2.Im, y3.Im, ref y.Im, 4 * i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreInterleaved<T, TStride>(T y0, T y1, T y2, T y3, ref float destination, nint offset)
        where T : struct, ILanes<T>
    {
        bool single = typeof(TStride) == typeof(Stride1);
        (T evenLow, T evenHigh) = single ? T.Zip(y0, y2) : T.ZipFours(y0, y2);
        (T oddLow, T oddHigh) = single ? T.Zip(y1, y3) : T.ZipFours(y1, y3);
        (T first, T second) = single ? T.Zip(evenLow, oddLow) : T.ZipFours(evenLow, oddLow);
        (T third, T fourth) = single ? T.Zip(evenHigh, oddHigh) : T.ZipFours(evenHigh, oddHigh);
        first.Store(ref destination, offset);
        second.Store(ref destination, offset + T.Count);
        third.Store(ref destination, offset + 2 * T.Count);
        fourth.Store(ref destination, offset + 3 * T.Count);
    }

    // y[q + 16k] = Σₘ x[q + 16m]·exp(−j2πmk/8).
    private static void Radix8<T>(ComplexRow x, ComplexRow y)
        where T : struct, ILanes<T>
    {
        T half = T.Broadcast(MathF.Sqrt(0.5f));
        for (nint q = 0; q < 16; q += T.Count)
        {
            ComplexLanes<T> x0 = ComplexLanes<T>.Load(x, q), x4 = ComplexLanes<T>.Load(x, q + 64);
            ComplexLanes<T> x2 = ComplexLanes<T>.Load(x, q + 32), x6 = ComplexLanes<T>.Load(x, q + 96);
            ComplexLanes<T> x1 = ComplexLanes<T>.Load(x, q + 16), x5 = ComplexLanes<T>.Load(x, q + 80);
            ComplexLanes<T> x3 = ComplexLanes<T>.Load(x, q + 48), x7 = ComplexLanes<T>.Load(x, q + 112);

            ComplexLanes<T> s04 = x0 + x4, s26 = x2 + x6, s15 = x1 + x5, s37 = x3 + x7;
            ComplexLanes<T> even0 = s04 + s26, odd0 = s15 + s37, even2 = s04 - s26, odd2 = s15 - s37;
            (even0 + odd0).Store(y, q);
            (even0 - odd0).Store(y, q + 64);
            even2.MinusJ(odd2).Store(y, q + 32);
            even2.PlusJ(odd2).Store(y, q + 96);

            // The odd half of outputs 1 and 3 turns by (1 − j)/√2, and that of output 3 by −j besides.
            ComplexLanes<T> d04 = x0 - x4, d26 = x2 - x6, d15 = x1 - x5, d37 = x3 - x7;
            ComplexLanes<T> even1 = d04.MinusJ(d26), even3 = d04.PlusJ(d26), odd1 = d15.MinusJ(d37), odd3 = d15.PlusJ(d37);
            odd1 = new((odd1.Re + odd1.Im) * half, (odd1.Im - odd1.Re) * half);
            odd3 = new((odd3.Re + odd3.Im) * half, (odd3.Im - odd3.Re) * half);
            (even1 + odd1).Store(y, q + 16);
            (even1 - odd1).Store(y, q + 80);
            even3.MinusJ(odd3).Store(y, q + 48);
            even3.PlusJ(odd3).Store(y, q + 112);
        }
    }

    private static RowGrid BuildTwiddles()
    {
        var twiddles = new RowGrid(2);
        for (int r = 1; r < 4; r++)
        {
            for (int i = 0; i < 32; i++)
            {
                twiddles[0].Set(32 * (r - 1) + i, Phasor.FromTurns(-r * i / 128.0));
                twiddles[1].Set(32 * (r - 1) + i, Phasor.FromTurns(-r * (i & ~3) / 128.0));
            }
        }

        return twiddles;
    }

    private struct Stride1;

    private struct Stride4;
}
