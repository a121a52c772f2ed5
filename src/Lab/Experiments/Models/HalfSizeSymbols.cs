using System.Numerics;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Lab.Experiments.Models;

/// <summary>
/// For the dstfc paper's Figs. 9 and 10: a slot as two 64-point symbols, each with 50 data tones, 10 known ones and the usual 37 zeros.
/// Neighbouring data tones take turns, so the code spans the band as it does with 128 points.
/// It carries only schemes that need no channel estimate.
/// </summary>
internal sealed class HalfSizeSymbols : ISymbolForm
{
    public static readonly Variant Variant = new("fft 64", settings => new IdealLink(settings, new HalfSizeSymbols()));

    private const int Size = Numerology.FftSize / 2;
    private const int Length = Size + Numerology.ZeroPad;
    private const int DataTones = Numerology.DataTones / 2;
    private const int KnownTones = 10;

    private static readonly double Amplitude = Math.Sqrt(Numerology.TransmitPower * Length / (Size * (DataTones + KnownTones)));

    private readonly RowGrid _work = new(2);
    private readonly float[] _re = new float[2 * Length];
    private readonly float[] _im = new float[2 * Length];

    public int Samples => 2 * Length;

    public double NoiseGain => Length / (Size * Size * Amplitude * Amplitude);

    public ComplexRow Window => new(ref _re[0], ref _im[0]);

    public void Modulate(ComplexRow tones, Span<float> interleaved)
    {
        interleaved.Clear();
        for (int half = 0; half < 2; half++)
        {
            ComplexRow bins = _work[0];
            bins.Clear(Numerology.FftSize);
            for (int i = 0; i < DataTones; i++)
                bins.Set(Bin(i), tones.Get(2 * i + half) * Amplitude);
            for (int i = 0; i < KnownTones; i++)
            {
                // Half of them lie below the data tones, and half above.
                int tone = i < KnownTones / 2 ? -1 - i : DataTones + i - KnownTones / 2;
                bins.Set(Bin(tone), tones.Get(ToneMap.FirstPilotLane + i) * Amplitude);
            }

            Fft128.Inverse(bins, _work[1]);
            for (int n = 0; n < Size; n++)
            {
                int at = 2 * (half * Length + n);
                interleaved[at] = (float)_work[1].Get(n).Real;
                interleaved[at + 1] = (float)_work[1].Get(n).Imaginary;
            }
        }
    }

    // The even bins of a 128-point transform are the 64-point transform of its input folded in two: the overlap-add.
    public void Demodulate(ComplexRow tones)
    {
        for (int half = 0; half < 2; half++)
        {
            _work[0].Fill(Complex.Zero, Numerology.FftSize);
            Window.From(half * Length).CopyTo(_work[0], Length);
            Fft128.Forward(_work[0], _work[1]);
            for (int i = 0; i < DataTones; i++)
                tones.Set(2 * i + half, _work[1].Get(Bin(i)) / (Size * Amplitude));
        }
    }

    // Data tones count up from −25 and skip DC.
    private static int Bin(int dataTone) => ToneMap.Bin(2 * (dataTone - DataTones / 2 + (dataTone >= DataTones / 2 ? 1 : 0)));
}
