namespace Uwb.Sdr.Phy;

/// <summary>The unscaled DFT of any power of two from 128 up: Stockham passes of radix 4, and a last of radix 2 if one is left.</summary>
internal sealed class LongFft
{
    private readonly int _size, _passes;

    // Row p, element (r − 1)·size/4 + i: the twiddle of pass p for output r of the butterfly at i.
    private readonly LongRows _twiddles, _work;

    public LongFft(int size)
    {
        _size = size;
        _passes = BitOperations.Log2((uint)size) / 2;
        _twiddles = new LongRows(size, _passes);
        _work = new LongRows(size, 1);
        for (int pass = 0; pass < _passes; pass++)
        {
            for (int r = 1; r < 4; r++)
            {
                for (int i = 0; i < size / 4; i++)
                    _twiddles[pass].Set((r - 1) * size / 4 + i, Phasor.FromTurns(-r * (i >> 2 * pass << 2 * pass) / (double)size));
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

    /// <summary>Hann's window with every second value negated, which puts the lowest frequency in bin 0 and DC in the middle.</summary>
    public static float[] CentringHann(int size) =>
        [.. Enumerable.Range(0, size).Select(n => (float)((0.5 - 0.5 * double.CosPi(2.0 * n / size)) * (1 - 2 * (n & 1))))];

    private void Forward<T>(ComplexRow source, ComplexRow destination)
        where T : struct, ILanes<T>
    {
        nint quarter = _size / 4;
        bool endsInRadix2 = 1 << 2 * _passes < _size;
        Stockham.Radix4<T, Stockham.Stride1>(source, _twiddles[0], _work[0], quarter, 1);
        Stockham.Radix4<T, Stockham.Stride4>(_work[0], _twiddles[1], source, quarter, 4);
        ComplexRow from = source, spare = _work[0];
        for (int pass = 2; pass < _passes; pass++)
        {
            ComplexRow to = pass == _passes - 1 && !endsInRadix2 ? destination : spare;
            Stockham.Radix4<T, Stockham.WholeVectors>(from, _twiddles[pass], to, quarter, 1 << 2 * pass);
            spare = from;
            from = to;
        }

        for (nint i = 0, half = 2 * quarter; endsInRadix2 && i < half; i += T.Count)
        {
            ComplexLanes<T> a = ComplexLanes<T>.Load(from, i), b = ComplexLanes<T>.Load(from, i + half);
            (a + b).Store(destination, i);
            (a - b).Store(destination, i + half);
        }
    }
}
