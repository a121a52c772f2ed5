using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Sync;
using Uwb.Sdr.Phy.Vectors;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Ofdm;

/// <summary>
/// One slot of samples to its bins: DC removal, scaling, carrier derotation, overlap-add, the transform and the de-hop. A
/// stream's samples become floats inside the fold. The derotation starts from zero phase in every slot;
/// <see cref="PhaseTracker"/> supplies the rest.
/// </summary>
internal sealed class SymbolDemodulator(Waveform waveform, int antennas)
{
    /// <summary>How many positions a call may read.</summary>
    public const int Reach = OverlapWindow.MaxLength;

    // The rows of _work.
    private const int HeadRamp = 0;
    private const int TailRamp = 1;
    private const int Transformed = 2;

    private const int RowFloats = 2 * RowGrid.RowLength;
    private const int LevelFloats = 4;

    private readonly RowGrid _work = new(Transformed + 1);
    private readonly RowGrid _twiddles = new();

    // By phase and antenna: the folded samples; and the gain, and the I and Q of the DC after it.
    private readonly RowGrid _folded = new(waveform.Oversample, antennas);
    private readonly float[] _levels = new float[LevelFloats * waveform.Oversample * antennas];

    // The positions past the first 128 that are folded, in whole vectors.
    private int _tail;

    /// <summary>Sets the carrier frequency offset (CFO) to remove and the window to fold.</summary>
    public void Tune(double offsetTones, OverlapWindow window)
    {
        _tail = (window.Length - Numerology.FftSize + SamplePlanes.LoadStep - 1) & -SamplePlanes.LoadStep;
        if (WideLanes.IsSupported)
            FillRamps<WideLanes>(offsetTones, window.Weights);
        else
            FillRamps<NativeLanes>(offsetTones, window.Weights);
        if (waveform.Oversample > 1)
            HopTwiddles.Fill(waveform, offsetTones, 1f / waveform.Oversample, _twiddles);
    }

    /// <summary>Has an antenna's samples x taken as (x − dc)·gain.</summary>
    public void Level(int antenna, Complex dc, float gain)
    {
        for (int row = antenna; row < waveform.Oversample * antennas; row += antennas)
        {
            _levels[LevelFloats * row] = gain;
            _levels[LevelFloats * row + 1] = (float)-dc.Real * gain;
            _levels[LevelFloats * row + 2] = (float)-dc.Imaginary * gain;
        }
    }

    /// <summary>Folds every antenna's window that starts at a position, for <see cref="Transform"/>.</summary>
    public void Fold(SampleWindow samples, long position)
    {
        if (WideLanes.IsSupported)
            Fold<WideLanes>(samples, position);
        else
            Fold<NativeLanes>(samples, position);
    }

    /// <inheritdoc cref="Fold(SampleWindow, long)"/>
    public void Fold(SamplePlanes samples, long position)
    {
        if (WideLanes.IsSupported)
            Fold<WideLanes>(samples, position);
        else
            Fold<NativeLanes>(samples, position);
    }

    /// <summary>
    /// The 128 bins of one band in an antenna's folded window. Of the long transform of an oversampled stream it computes only
    /// those: one short transform for each phase, summed under the band's <see cref="HopTwiddles"/>.
    /// </summary>
    public void Transform(int antenna, int band, ComplexRow bins)
    {
        if (waveform.Oversample == 1)
            Fft128.Forward(_folded[0, antenna], bins);
        else if (WideLanes.IsSupported)
            SumPhases<WideLanes>(antenna, band, bins);
        else
            SumPhases<NativeLanes>(antenna, band, bins);
    }

    private void FillRamps<T>(double offsetTones, RealRow weights)
        where T : struct, ILanes<T>
    {
        ComplexRow head = _work[HeadRamp];
        ComplexRow tail = _work[TailRamp];
        weights.AssertHolds(0, Numerology.FftSize + _tail);
        var wrap = new ComplexLanes<T>(Phasor.FromTurns(-offsetTones));
        T turnsPerSample = T.Broadcast((float)(-offsetTones / Numerology.FftSize));
        for (nint n = 0; n < Numerology.FftSize; n += T.Count)
        {
            var ramp = ComplexLanes<T>.FromTurns(T.Sequence(n) * turnsPerSample);
            (ramp * T.Load(ref weights.At(0), n)).Store(head, n);
            if (n < _tail)
                (ramp * wrap * T.Load(ref weights.At(Numerology.FftSize), n)).Store(tail, n);
        }
    }

    private void Fold<T>(SampleWindow samples, long position)
        where T : struct, ILanes<T>
    {
        int phases = waveform.Oversample;
        SampleLayout layout = samples.Layout;
        RawSamples head = samples.Read(position * phases, (Numerology.FftSize + _tail) * phases);
        var tail = new RawSamples(ref Unsafe.Add(ref head.First, Numerology.FftSize * phases * layout.WordsPerSample), head.PlaneStride);
        Unpacker.Run<T, Folder<T, Head>>(head, layout, phases, Numerology.FftSize, new(_folded[0], _work[HeadRamp], _levels));
        Unpacker.Run<T, Folder<T, Tail>>(tail, layout, phases, _tail, new(_folded[0], _work[TailRamp], _levels));

        // Memory is idle during the transforms, and the processor's own prefetching stops at each gap between windows.
        samples.Prefetch((position + 2 * Numerology.SlotSamples) * phases, Numerology.SlotSamples * phases);
    }

    private void Fold<T>(SamplePlanes samples, long position)
        where T : struct, ILanes<T>
    {
        var head = new Folder<T, Head>(_folded[0], _work[HeadRamp], _levels);
        var tail = new Folder<T, Tail>(_folded[0], _work[TailRamp], _levels);
        for (int phase = 0, row = 0; phase < samples.Phases; phase++)
        {
            for (int antenna = 0; antenna < antennas; antenna++, row++)
            {
                ComplexRow x = samples.Row(antenna, phase, position, Reach);
                for (nint n = 0; n < Numerology.FftSize; n += T.Count)
                    head.Put(row, n, ComplexLanes<T>.Load(x, n));
                for (nint n = 0, end = _tail; n < end; n += T.Count)
                    tail.Put(row, n, ComplexLanes<T>.Load(x, Numerology.FftSize + n));
            }
        }
    }

    private void SumPhases<T>(int antenna, int band, ComplexRow bins)
        where T : struct, ILanes<T>
    {
        ComplexRow transformed = _work[Transformed];
        for (int phase = 0; phase < waveform.Oversample; phase++)
        {
            Fft128.Forward(_folded[phase, antenna], transformed);
            ComplexRow twiddles = _twiddles[band, phase];
            for (nint i = 0; i < Numerology.FftSize; i += T.Count)
            {
                ComplexLanes<T> part = ComplexLanes<T>.Load(transformed, i).TimesConjugate(ComplexLanes<T>.Load(twiddles, i));
                (phase == 0 ? part : part + ComplexLanes<T>.Load(bins, i)).Store(bins, i);
            }
        }
    }

    private struct Head;

    private struct Tail;

    // folded[n] = x[n]·head[n] + x[n + 128]·tail[n], for the levelled samples x.
    private readonly ref struct Folder<T, TPart> : IUnpackTarget<T>
        where T : struct, ILanes<T>
        where TPart : struct
    {
        private readonly ref float _folded;
        private readonly ref float _ramp;
        private readonly ref float _levels;

        [MethodImpl(AggressiveInlining)]
        public Folder(ComplexRow folded, ComplexRow ramp, float[] levels)
        {
            _folded = ref folded.Re;
            _ramp = ref ramp.Re;
            _levels = ref levels[0];
        }

        [MethodImpl(AggressiveInlining)]
        public void Put(nint row, nint n, ComplexLanes<T> samples)
        {
            ref float level = ref Unsafe.Add(ref _levels, LevelFloats * row);
            T x = T.MultiplyAdd(samples.Re, T.Broadcast(level), T.Broadcast(Unsafe.Add(ref level, 1)));
            T y = T.MultiplyAdd(samples.Im, T.Broadcast(level), T.Broadcast(Unsafe.Add(ref level, 2)));
            T cos = T.Load(ref _ramp, n), sin = T.Load(ref _ramp, n + RowGrid.RowLength);
            ref float sum = ref Unsafe.Add(ref _folded, row * RowFloats + n);
            T re = typeof(TPart) == typeof(Head) ? x * cos : T.MultiplyAdd(x, cos, T.Load(ref sum, 0));
            T im = typeof(TPart) == typeof(Head) ? x * sin : T.MultiplyAdd(x, sin, T.Load(ref sum, RowGrid.RowLength));
            T.SubtractProduct(re, y, sin).Store(ref sum, 0);
            T.MultiplyAdd(y, cos, im).Store(ref sum, RowGrid.RowLength);
        }
    }
}
