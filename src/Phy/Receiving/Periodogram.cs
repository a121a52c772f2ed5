using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Interference;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Receiving;

/// <summary>
/// The spectrum of two symbols' worth of a stream, in bins of half a tone spacing from the lowest frequency up. The window is the
/// four-term Blackman–Harris, whose sidelobes are 92 dB down. It is scaled so that the bins' powers add up to the samples' mean power.
/// </summary>
internal sealed class Periodogram
{
    public const int BinsPerTone = 2;
    public const int Positions = BinsPerTone * Numerology.FftSize;

    private readonly LongFft _fft;
    private readonly LongRows _input;
    private readonly float[] _window;

    public Periodogram(int oversample)
    {
        Size = Positions * oversample;
        _fft = new LongFft(Size);
        _input = new LongRows(Size, 1);
        double[] window = [.. Enumerable.Range(0, Size).Select(n => BlackmanHarris((double)n / Size))];
        double scale = 1 / Math.Sqrt(Size * window.Sum(weight => weight * weight));

        // Negating every second value puts DC in the middle.
        _window = [.. window.Select((weight, n) => (float)(n % 2 == 0 ? weight * scale : -weight * scale))];
    }

    public int Size { get; }

    /// <summary>Transforms the first <see cref="Size"/> samples of a row, which is left as it was.</summary>
    public void Transform(ComplexRow samples, ComplexRow bins)
    {
        var window = new RealRow(_window);
        ComplexRow input = _input[0];
        for (int n = 0; n < Size; n += ComplexVector.Count)
            input[n] = samples[n] * window[n];
        _fft.Forward(input, bins);
    }

    private static double BlackmanHarris(double x) =>
        0.35875 - 0.48829 * double.CosPi(2 * x) + 0.14128 * double.CosPi(4 * x) - 0.01168 * double.CosPi(6 * x);
}
