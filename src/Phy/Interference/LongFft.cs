using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Interference;

/// <summary>
/// The unscaled DFT of any power of two from 128 up: <see cref="Stockham"/> passes of radix 4, and a last of radix 4 or
/// 8.
/// </summary>
internal sealed class LongFft
{
    // The passes whose stride is less than a vector, and which so need a twiddle for each lane.
    private const int LanePasses = 2;

    // The passes before the last.
    private readonly int _size;
    private readonly int _passes;

    // A row for each pass. In the first two, element (r − 1)·size/4 + i is the twiddle for output r of the butterfly at i.
    private readonly LongRows _twiddles;
    private readonly LongRows _work;

    public LongFft(int size)
    {
        _size = size;
        _passes = BitOperations.Log2((uint)size) / 2 - 1;
        _twiddles = new LongRows(size, _passes);
        _work = new LongRows(size, 1);
        for (int pass = 0; pass < _passes; pass++)
        {
            int stride = 1 << (2 * pass);
            for (int r = 1; r < 4; r++)
            {
                for (int i = 0; i < size / 4; i++)
                {
                    int place = pass < LanePasses ? (r - 1) * size / 4 + i : 3 * (i / stride) + r - 1;
                    _twiddles[pass].Set(place, Phasor.FromTurns(-r * (i & -stride) / (double)size));
                }
            }
        }
    }

    /// <summary>X[k] = Σ x[n]·exp(−j2πkn/size). It destroys <paramref name="source"/>.</summary>
    public void Forward(ComplexRow source, ComplexRow destination)
    {
        if (_size == Numerology.FftSize)
            Fft128.Forward(source, destination);
        else if (WideLanes.IsSupported)
            Forward<WideLanes>(source, destination);
        else
            Forward<NativeLanes>(source, destination);
    }

    /// <summary>x[n] = Σ X[k]·exp(+j2πkn/size). It destroys <paramref name="source"/>.</summary>
    public void Inverse(ComplexRow source, ComplexRow destination) => Forward(source.Swapped, destination.Swapped);

    /// <summary>
    /// Hann's window with every second value negated, which puts the lowest frequency in bin 0 and DC in the middle.
    /// </summary>
    public static float[] CentringHann(int size) =>
        [.. Enumerable.Range(0, size).Select(n => (float)((0.5 - 0.5 * double.CosPi(2.0 * n / size)) * (1 - 2 * (n & 1))))];

    private void Forward<T>(ComplexRow source, ComplexRow destination)
        where T : struct, ILanes<T>
    {
        nint quarter = _size / 4;
        ComplexRow from = source;
        ComplexRow spare = _work[0];
        Stockham.Radix4<T, Stockham.Stride1>(from, _twiddles[0], spare, quarter);
        Stockham.Radix4<T, Stockham.Stride4>(spare, _twiddles[1], from, quarter);
        for (int pass = LanePasses; pass < _passes; pass++)
        {
            Stockham.Radix4<T>(from, _twiddles[pass], spare, quarter, 1 << (2 * pass));
            ComplexRow written = spare;
            spare = from;
            from = written;
        }

        if (1 << (2 * _passes) == quarter)
            Stockham.LastRadix4<T>(from, destination, quarter);
        else
            Stockham.LastRadix8<T>(from, destination, quarter / 2);
    }
}
