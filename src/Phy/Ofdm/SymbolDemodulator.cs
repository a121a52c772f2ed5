namespace Uwb.Sdr.Phy;

/// <summary>
/// One slot of samples to its bins: DC removal, scaling, carrier derotation, overlap-add, the transform and the de-hop.
/// The derotation starts from zero phase in every slot; <see cref="PhaseTracker"/> supplies the rest.
/// </summary>
internal sealed class SymbolDemodulator(Waveform waveform)
{
    /// <summary>How many positions a call may read.</summary>
    public const int Reach = OverlapWindow.MaxLength;

    private const int HeadRamp = 0, TailRamp = 1, Folded = 2, Transformed = 3;

    private readonly RowGrid _work = new(4);
    private readonly RowGrid _twiddles = new();
    private int _fold;

    /// <summary>Sets the carrier offset to remove and the window to fold.</summary>
    public void Tune(double offsetTones, OverlapWindow window)
    {
        _fold = window.Length - Numerology.FftSize;
        ComplexRow head = _work[HeadRamp], tail = _work[TailRamp];
        RealRow weights = window.Weights;
        var wrap = new ComplexVector(Phasor.FromTurns(-offsetTones));
        for (int n = 0; n < Numerology.FftSize; n += ComplexVector.Count)
        {
            var ramp = ComplexVector.FromTurns(Vector.CreateSequence((float)n, 1) * (float)(-offsetTones / Numerology.FftSize));
            head[n] = ramp * weights[n];
            if (n + Numerology.FftSize < Reach)
                tail[n] = ramp * wrap * weights[n + Numerology.FftSize];
        }

        if (waveform.Oversample > 1)
            HopTwiddles.Fill(waveform, offsetTones, 1f / waveform.Oversample, _twiddles);
    }

    /// <summary>Transforms (x − dc)·gain over the window that starts at <paramref name="position"/>.</summary>
    public void Demodulate(SamplePlanes samples, int antenna, long position, int band, Complex dc, float gain, ComplexRow bins)
    {
        if (WideLanes.IsSupported)
            Demodulate<WideLanes>(samples, antenna, position, band, (float)-dc.Real * gain, (float)-dc.Imaginary * gain, gain, bins);
        else
            Demodulate<NativeLanes>(samples, antenna, position, band, (float)-dc.Real * gain, (float)-dc.Imaginary * gain, gain, bins);
    }

    private void Demodulate<T>(SamplePlanes samples, int antenna, long position, int band, float offsetRe, float offsetIm, float gain, ComplexRow bins)
        where T : struct, ILanes<T>
    {
        ComplexRow folded = _work[Folded], transformed = _work[Transformed];
        for (int phase = 0; phase < samples.Phases; phase++)
        {
            Fold(samples.Row(antenna, phase, position, Reach), T.Broadcast(gain), new ComplexLanes<T>(T.Broadcast(offsetRe), T.Broadcast(offsetIm)), folded);
            if (samples.Phases == 1)
            {
                Fft128.Forward(folded, bins);
                return;
            }

            Fft128.Forward(folded, transformed);
            ComplexRow twiddles = _twiddles[band, phase];
            for (nint i = 0; i < Numerology.FftSize; i += T.Count)
            {
                ComplexLanes<T> part = ComplexLanes<T>.Load(transformed, i).TimesConjugate(ComplexLanes<T>.Load(twiddles, i));
                (phase == 0 ? part : part + ComplexLanes<T>.Load(bins, i)).Store(bins, i);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Fold<T>(ComplexRow x, T scale, ComplexLanes<T> offset, ComplexRow folded)
        where T : struct, ILanes<T>
    {
        ComplexRow head = _work[HeadRamp], tail = _work[TailRamp];
        nint n = 0;
        for (nint fold = _fold; n < fold; n += T.Count)
        {
            (Level(x, n, scale, offset) * ComplexLanes<T>.Load(head, n)
                + Level(x, n + Numerology.FftSize, scale, offset) * ComplexLanes<T>.Load(tail, n)).Store(folded, n);
        }

        for (; n < Numerology.FftSize; n += T.Count)
            (Level(x, n, scale, offset) * ComplexLanes<T>.Load(head, n)).Store(folded, n);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexLanes<T> Level<T>(ComplexRow x, nint n, T scale, ComplexLanes<T> offset)
        where T : struct, ILanes<T> =>
        new(T.MultiplyAdd(T.Load(ref x.Re, n), scale, offset.Re), T.MultiplyAdd(T.Load(ref x.Im, n), scale, offset.Im));
}
