using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Ofdm;

/// <summary>The unscaled 128-point DFT, as three <see cref="Stockham"/> passes of radix 4, 4 and 8.</summary>
internal static class Fft128
{
    private const int Size = Numerology.FftSize;
    private const int Quarter = Size / 4;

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
        Stockham.Radix4<T, Stockham.Stride1>(source, Twiddles[0], destination, Quarter);
        Stockham.Radix4<T, Stockham.Stride4>(destination, Twiddles[1], source, Quarter);
        Stockham.LastRadix8<T>(source, destination, Size / 8);
    }

    private static RowGrid BuildTwiddles()
    {
        var twiddles = new RowGrid(2);
        for (int r = 1; r < 4; r++)
        {
            for (int i = 0; i < Quarter; i++)
            {
                twiddles[0].Set(Quarter * (r - 1) + i, Phasor.FromTurns(-r * i / (double)Size));
                twiddles[1].Set(Quarter * (r - 1) + i, Phasor.FromTurns(-r * (i & ~3) / (double)Size));
            }
        }

        return twiddles;
    }
}
