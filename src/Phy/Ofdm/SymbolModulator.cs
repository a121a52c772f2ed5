using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Ofdm;

/// <summary>Tones to one slot of samples: the hop, the inverse transform and the zero padding.</summary>
internal sealed class SymbolModulator
{
    /// <summary>The size in the stream of a tone of unit power.</summary>
    public static readonly float ToneAmplitude =
        (float)Math.Sqrt(Numerology.TransmitPower * Numerology.SlotSamples / (Numerology.FftSize * Numerology.UsedTones));

    // The rows of _work. The first four hold the samples of each phase.
    private const int BinsRow = 4;
    private const int TurnedRow = 5;

    private readonly Waveform _waveform;
    private readonly RowGrid _twiddles = new();
    private readonly RowGrid _work = new(TurnedRow + 1);

    public SymbolModulator(Waveform waveform)
    {
        _waveform = waveform;
        HopTwiddles.Fill(waveform, 0, ToneAmplitude, _twiddles);
    }

    /// <summary>Writes one slot as interleaved I and Q.</summary>
    public void Modulate(ComplexRow tones, int band, Span<float> destination)
    {
        destination = destination[..(2 * _waveform.SamplesPerSymbol)];
        if (WideLanes.IsSupported)
            Modulate<WideLanes>(tones, band, ref destination[0]);
        else
            Modulate<NativeLanes>(tones, band, ref destination[0]);
        destination[(2 * Numerology.FftSize * _waveform.Oversample)..].Clear();
    }

    private void Modulate<T>(ComplexRow tones, int band, ref float destination)
        where T : struct, ILanes<T>
    {
        ComplexRow bins = _work[BinsRow];
        ComplexRow turned = _work[TurnedRow];
        ToneMap.Scatter(tones, bins);
        for (int phase = 0; phase < _waveform.Oversample; phase++)
        {
            ComplexRow twiddles = _twiddles[band, phase];
            for (nint i = 0; i < Numerology.FftSize; i += T.Count)
                (ComplexLanes<T>.Load(bins, i) * ComplexLanes<T>.Load(twiddles, i)).Store(turned, i);
            Fft128.Inverse(turned, _work[phase]);
        }

        Interleave<T>(ref destination);
    }

    private void Interleave<T>(ref float destination)
        where T : struct, ILanes<T>
    {
        ComplexRow p0 = _work[0];
        ComplexRow p1 = _work[1];
        ComplexRow p2 = _work[2];
        ComplexRow p3 = _work[3];
        int oversample = _waveform.Oversample;
        for (nint n = 0; n < Numerology.FftSize; n += T.Count)
        {
            ref float output = ref Unsafe.Add(ref destination, 2 * oversample * n);
            if (oversample == 1)
            {
                StorePairs(ComplexLanes<T>.Load(p0, n), ref output);
            }
            else if (oversample == 2)
            {
                StoreZipped(ComplexLanes<T>.Load(p0, n), ComplexLanes<T>.Load(p1, n), ref output);
            }
            else
            {
                (ComplexLanes<T> evenLow, ComplexLanes<T> evenHigh) = Zip(ComplexLanes<T>.Load(p0, n), ComplexLanes<T>.Load(p2, n));
                (ComplexLanes<T> oddLow, ComplexLanes<T> oddHigh) = Zip(ComplexLanes<T>.Load(p1, n), ComplexLanes<T>.Load(p3, n));
                StoreZipped(evenLow, oddLow, ref output);
                StoreZipped(evenHigh, oddHigh, ref Unsafe.Add(ref output, 4 * T.Count));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (ComplexLanes<T> Low, ComplexLanes<T> High) Zip<T>(ComplexLanes<T> a, ComplexLanes<T> b)
        where T : struct, ILanes<T>
    {
        (T reLow, T reHigh) = T.Zip(a.Re, b.Re);
        (T imLow, T imHigh) = T.Zip(a.Im, b.Im);
        return (new(reLow, imLow), new(reHigh, imHigh));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreZipped<T>(ComplexLanes<T> a, ComplexLanes<T> b, ref float destination)
        where T : struct, ILanes<T>
    {
        (ComplexLanes<T> low, ComplexLanes<T> high) = Zip(a, b);
        StorePairs(low, ref destination);
        StorePairs(high, ref Unsafe.Add(ref destination, 2 * T.Count));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StorePairs<T>(ComplexLanes<T> samples, ref float destination)
        where T : struct, ILanes<T>
    {
        (T low, T high) = T.Zip(samples.Re, samples.Im);
        low.Store(ref destination, 0);
        high.Store(ref destination, T.Count);
    }
}
