namespace Uwb.Sdr.Phy;

/// <summary>Reads the slots of an acquired frame as tones with DC, carrier offset and clock drift removed.</summary>
internal sealed class SlotReader(Waveform waveform, int antennas)
{
    /// <summary>How many positions before a slot's window a read may reach, clock drift aside.</summary>
    public const int ReachBefore = GapSamples + 1;

    // DC is measured where the signal is weakest: at the end of the padding, just before the next window.
    private const int GapSamples = 16;

    // Clock drift would move later gaps.
    private const int MaxGapSlots = 128;

    private readonly SymbolDemodulator _demodulator = new(waveform);
    private readonly RowGrid _bins = new();
    private readonly Complex[] _gapSums = new Complex[antennas];
    private int _gaps;

    public Acquisition Acquisition { get; } = new(antennas);

    public PhaseTracker Tracker { get; } = new(waveform, antennas);

    /// <summary>Reads the preamble and header of the frame in <see cref="Acquisition"/>.</summary>
    public void ReadOpening(SamplePlanes samples, RowGrid tones)
    {
        _demodulator.Tune(Acquisition.OffsetTones, Acquisition.Window);
        Tracker.Reset(Acquisition.OffsetTones, Acquisition.Window.NoiseGain / Numerology.SlotSamples);
        Array.Clear(_gapSums);
        _gaps = 0;
        Read(samples, 0, FrameLayout.HeaderEnd, tones);
    }

    /// <summary>Reads the rest of the frame.</summary>
    public void ReadRest(SamplePlanes samples, int slots, RowGrid tones) => Read(samples, FrameLayout.HeaderEnd, slots, tones);

    private void Read(SamplePlanes samples, int firstSlot, int endSlot, RowGrid tones)
    {
        MeasureDc(samples, Math.Max(firstSlot, 1), Math.Min(endSlot, MaxGapSlots));
        ComplexRow bins = _bins[0];
        for (int first = firstSlot; first < endSlot; first += Waveform.HopPeriod)
        {
            int shift = Tracker.NextShift(), end = Math.Min(first + Waveform.HopPeriod, endSlot);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                Complex dc = _gapSums[antenna] / (_gaps * GapSamples * samples.Phases);
                for (int slot = first; slot < end; slot++)
                {
                    _demodulator.Demodulate(samples, antenna, Acquisition.SlotStart(slot) + shift, waveform.Band(slot), dc, Acquisition.Gains[antenna], bins);
                    ToneMap.Gather(bins, tones[slot, antenna]);
                }
            }

            if (end - first == Waveform.HopPeriod)
                Tracker.Measure(tones);
        }

        Tracker.Correct(tones, firstSlot, endSlot);
    }

    private void MeasureDc(SamplePlanes samples, int firstSlot, int endSlot)
    {
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            ComplexVector sum = default;
            for (int phase = 0; phase < samples.Phases; phase++)
            {
                for (int slot = firstSlot; slot < endSlot; slot++)
                {
                    ComplexRow gap = samples.Row(antenna, phase, Acquisition.SlotStart(slot) - ReachBefore, GapSamples);
                    for (int n = 0; n < GapSamples; n += ComplexVector.Count)
                        sum += gap[n];
                }
            }

            _gapSums[antenna] += sum.Sum();
        }

        _gaps += endSlot - firstSlot;
    }
}
