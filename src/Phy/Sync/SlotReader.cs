using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// Reads the slots of an acquired frame as tones, with DC, carrier offset and clock drift removed. It goes a hop period
/// at a time, each from samples to corrected tones while it is in cache, under the phase that the periods before it
/// predict.
/// </summary>
internal sealed class SlotReader(Waveform waveform, int antennas)
{
    private const int Period = Waveform.HopPeriod;

    // DC is measured where the signal is weakest: at the end of the padding, just before the next window.
    private const int GapSamples = 16;

    // Clock drift would move later gaps.
    private const int MaxGapSlots = 128;

    private readonly SymbolDemodulator _demodulator = new(waveform, antennas);
    private readonly RowGrid _bins = new(antennas);
    private readonly RowGrid _gapSums = new(waveform.Oversample, antennas);
    private int _gaps;

    public Acquisition Acquisition { get; } = new(antennas);

    public PhaseTracker Tracker { get; } = new(waveform, antennas);

    /// <summary>The slots read so far.</summary>
    public int Slots { get; private set; }

    /// <summary>The position that the stream must reach before so many slots can be read.</summary>
    public long Needs(int slots)
    {
        int maxDriftSamples = (int)(PhaseTracker.MaxClockOffset * slots * Numerology.SlotSamples) + 1;
        return Acquisition.SlotStart(slots - 1) + SymbolDemodulator.Reach + maxDriftSamples;
    }

    /// <summary>Reads the preamble and header slot by slot, and refines their phase.</summary>
    /// <param name="samples">The stream.</param>
    /// <param name="tones">Receives the slots.</param>
    /// <param name="noise">What is known of the noise on the pilots, if it is not white.</param>
    public void ReadOpening(SampleWindow samples, RowGrid tones, NoiseMap? noise)
    {
        Start(noise);
        MeasureDc(samples, 1, FrameLayout.HeaderEnd);
        ReadThrough(samples, FrameLayout.HeaderEnd, tones);
        Tracker.Refine(tones, 0, FrameLayout.HeaderEnd);
    }

    /// <summary>
    /// Reads the header, and in place of the preamble the mean of its four repeats, into the first six slots. The last
    /// repeat is also read alone, with no regard to its phase, since echoes do not average out as noise does.
    /// </summary>
    public void ReadAveragedOpening(SampleWindow samples, PreambleAverager averaged, RowGrid tones)
    {
        Start(noise: null);
        for (int antenna = 0; antenna < antennas; antenna++)
            _demodulator.Level(antenna, 0, Acquisition.Gains[antenna] / Preamble.Repeats);
        Tracker.BeginPeriod();
        for (int slot = 0; slot < Period; slot++)
        {
            _demodulator.Fold(averaged.Symbols, averaged.PositionOf(slot, Acquisition.Start));
            Transform(slot, tones);
        }

        Tracker.MeasureAveragedPreamble(tones);
        MeasureDc(samples, 1, FrameLayout.HeaderEnd);
        for (Slots = FrameLayout.PreambleSlots - Period; Slots < FrameLayout.PreambleSlots; Slots++)
        {
            _demodulator.Fold(samples, Acquisition.SlotStart(Slots));
            Transform(Slots, tones);
        }

        ReadThrough(samples, FrameLayout.HeaderEnd, tones);
    }

    /// <summary>
    /// Reads the first slots with the acquisition's carrier alone, for samples in which the pilots may be drowned.
    /// </summary>
    public void ReadUntracked(SampleWindow samples, int slots, RowGrid tones)
    {
        Start(noise: null);
        MeasureDc(samples, 1, slots);
        for (; Slots < slots; Slots++)
        {
            if (Slots % Period == 0)
                Tracker.BeginPeriod();
            _demodulator.Fold(samples, Acquisition.SlotStart(Slots));
            Transform(Slots, tones);
        }
    }

    /// <summary>Reads the rest of the frame, and refines its phase from all its pilots.</summary>
    public void ReadRest(SampleWindow samples, int slots, RowGrid tones)
    {
        MeasureDc(samples, FrameLayout.HeaderEnd, Math.Min(slots, MaxGapSlots));
        ReadThrough(samples, slots, tones);
        Tracker.Refine(tones, FrameLayout.HeaderEnd, slots);
    }

    /// <summary>Reads on to the end of a period, or of the frame.</summary>
    public void ReadThrough(SampleWindow samples, int endSlot, RowGrid tones)
    {
        while (Slots < endSlot)
        {
            int shift = Tracker.BeginPeriod();
            int end = Math.Min(Slots + Period, endSlot);
            for (; Slots < end; Slots++)
            {
                _demodulator.Fold(samples, Acquisition.SlotStart(Slots) + shift);
                Transform(Slots, tones);
            }

            if (Slots % Period == 0)
                Tracker.Measure(tones);
        }
    }

    private void Start(NoiseMap? noise)
    {
        _demodulator.Tune(Acquisition.OffsetTones, Acquisition.Window);
        Tracker.Reset(Acquisition.OffsetTones, Acquisition.Window.NoiseGain / Numerology.SlotSamples, noise);
        for (int row = 0; row < _gapSums.Rows * antennas; row++)
            _gapSums[0, row].Clear(GapSamples);
        _gaps = 0;
        Slots = 0;
    }

    private void Transform(int slot, RowGrid tones)
    {
        // A gather's loads straddle the transform's stores, and would wait for them if it followed at once.
        for (int antenna = 0; antenna < antennas; antenna++)
            _demodulator.Transform(antenna, waveform.Band(slot), _bins[antenna]);
        for (int antenna = 0; antenna < antennas; antenna++)
            ToneMap.Gather(_bins[antenna], Tracker.Undo(slot), tones[slot, antenna]);
    }

    private void MeasureDc(SampleWindow samples, int firstSlot, int endSlot)
    {
        if (WideLanes.IsSupported)
            AddGaps<WideLanes>(samples, firstSlot, endSlot);
        else
            AddGaps<NativeLanes>(samples, firstSlot, endSlot);
        _gaps += endSlot - firstSlot;

        for (int antenna = 0; antenna < antennas; antenna++)
        {
            ComplexVector sum = default;
            for (int phase = 0; phase < waveform.Oversample; phase++)
            {
                for (int n = 0; n < GapSamples; n += ComplexVector.Count)
                    sum += _gapSums[phase, antenna][n];
            }

            Complex dc = sum.Sum() / (_gaps * GapSamples * waveform.Oversample);
            _demodulator.Level(antenna, dc, Acquisition.Gains[antenna]);
        }
    }

    private void AddGaps<T>(SampleWindow samples, int firstSlot, int endSlot)
        where T : struct, ILanes<T>
    {
        int phases = waveform.Oversample;
        for (int slot = firstSlot; slot < endSlot; slot++)
        {
            RawSamples gap = samples.Read((Acquisition.SlotStart(slot) - GapSamples - 1) * phases, GapSamples * phases);
            Unpacker.Run<T, Adder<T>>(gap, samples.Layout, phases, GapSamples, new(_gapSums[0]));
        }
    }

    private readonly ref struct Adder<T>(ComplexRow sums) : IUnpackTarget<T>
        where T : struct, ILanes<T>
    {
        private readonly ComplexRow _sums = sums;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Put(nint row, nint n, ComplexLanes<T> samples)
        {
            nint index = row * 2 * RowGrid.RowLength + n;
            (ComplexLanes<T>.Load(_sums, index) + samples).Store(_sums, index);
        }
    }
}
