namespace Uwb.Sdr.Phy;

/// <summary>The unscaled 128-point DFT, as three <see cref="Stockham"/> passes of radix 4, 4 and 8.</summary>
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
        Stockham.Radix4<T, Stockham.Stride1>(source, Twiddles[0], destination, 32, 1);
        Stockham.Radix4<T, Stockham.Stride4>(destination, Twiddles[1], source, 32, 4);
        Radix8<T>(source, destination);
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
}
