namespace Uwb.Sdr.Phy;

/// <summary>
/// Tracks carrier phase and sample clock from the pilots, one hop period at a time. A tone κ tones from the stream's
/// centre has turned by θ − (κ − κ₀)·τ/128 turns, where τ is the delay gained and κ₀ the centre of the pilots' energy.
/// Each period is measured against the running mean of those before, so a channel that changes does not mislead it.
/// </summary>
internal sealed class PhaseTracker(Waveform waveform, int antennas)
{
    private const int Period = Waveform.HopPeriod;
    private const int Pilots = ToneMap.FirstPilotLane, End = RowGrid.RowLength;

    /// <summary>The largest clock offset that the window follows.</summary>
    public const double MaxClockOffset = 150e-6;

    private readonly DriftFilter _phase = new(rateDeviation: 0.02, valueWander: 0.002, rateWander: 0.0002);
    private readonly DriftFilter _delay = new(rateDeviation: 50e-6 * Preamble.Lag, valueWander: 0, rateWander: 0.02e-6 * Preamble.Lag);

    // [band, antenna]: the mean pilots so far, and this period's.
    private readonly RowGrid _reference = new(3, antennas), _measured = new(3, antennas);
    private readonly int[] _visits = [.. Enumerable.Range(0, 3).Select(waveform.VisitsPerPeriod)];
    private readonly List<int> _shifts = [];
    private double _offsetTones, _centreTones, _noise, _mismatch;

    /// <summary>The carrier offset at the stream's centre, after <see cref="Correct"/>.</summary>
    public double OffsetTones => _offsetTones + (_phase.MeanRate * Numerology.FftSize + _centreTones * _delay.MeanRate) / Preamble.Lag;

    /// <summary>How much faster the transmitter's sample clock runs than the receiver's, after <see cref="Correct"/>.</summary>
    public double ClockOffset => -_delay.MeanRate / Preamble.Lag;

    /// <summary>Starts a frame.</summary>
    /// <param name="offsetTones">The carrier offset that the demodulator removes within each slot.</param>
    /// <param name="noise">The noise on a tone.</param>
    public void Reset(double offsetTones, double noise)
    {
        (_offsetTones, _centreTones, _noise, _mismatch) = (offsetTones, 0, noise, 0);
        _phase.Reset();
        _delay.Reset();
        _shifts.Clear();
    }

    /// <summary>Begins the next period, and returns the whole samples by which its windows should move.</summary>
    public int NextShift()
    {
        int limit = (int)(MaxClockOffset * Preamble.Lag * _shifts.Count + 0.5);
        _shifts.Add(Math.Clamp((int)Math.Round(_delay.Predicted), -limit, limit));
        return _shifts[^1];
    }

    /// <summary>Measures the six slots of the period just begun.</summary>
    public void Measure(RowGrid tones)
    {
        int period = _shifts.Count - 1;
        double phase = _phase.Predicted, delay = _delay.Predicted;
        CollectPilots(tones, period, phase, delay);
        if (period == 0)
            _centreTones = AdoptAsReference();

        // Least squares for the phase and its slope over the pilots, linearised about the common phase.
        ComplexVector sum = default, moment = default;
        Vector<float> weights = new(1e-30f), spread = new(1e-30f);
        for (int band = 0; band < 3; band++)
        {
            for (int antenna = 0; antenna < antennas && _visits[band] > 0; antenna++)
            {
                ComplexRow reference = _reference[band, antenna], measured = _measured[band, antenna];
                for (int i = Pilots; i < End; i += ComplexVector.Count)
                {
                    ComplexVector product = measured[i].TimesConjugate(reference[i]) * _visits[band];
                    Vector<float> distance = Distance(band, i), weight = reference[i].Power * _visits[band];
                    (sum, moment) = (sum + product, moment + product * distance);
                    (weights, spread) = (weights + weight, spread + weight * distance * distance);
                }
            }
        }

        double turn = sum.Sum().Turns();
        double slope = (moment.Sum() * Phasor.FromTurns(-turn)).Imaginary / Vector.Sum(spread) / Math.Tau;
        double variance = UpdateReference(period, turn, slope) / (2 * Math.Tau * Math.Tau);
        if (!double.IsFinite(turn + slope + variance))
            (turn, slope, variance) = (0, 0, 1e30);
        _phase.Add(phase + turn, variance / Vector.Sum(weights));
        _delay.Add(delay - slope * Numerology.FftSize, variance / Vector.Sum(spread) * Numerology.FftSize * Numerology.FftSize);
    }

    /// <summary>Turns the tones of some slots back, by the estimates smoothed over every period so far.</summary>
    public void Correct(RowGrid tones, int firstSlot, int endSlot)
    {
        _phase.Smooth();
        _delay.Smooth();
        Span<float> turns = stackalloc float[2 * RowGrid.RowLength];
        var undo = new ComplexRow(ref turns[0], ref turns[RowGrid.RowLength]);
        for (int slot = firstSlot; slot < endSlot; slot++)
        {
            double time = (slot - (Period - 1) / 2.0) / Period;
            FillUndo(slot, _phase.At(time), _delay.At(time), 0, undo);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                ComplexRow row = tones[slot, antenna];
                for (int i = 0; i < End; i += ComplexVector.Count)
                    row[i] *= undo[i];
            }
        }
    }

    private Vector<float> Distance(int band, int lane) =>
        new Vector<float>(ToneMap.Tones, lane) + new Vector<float>((float)(Numerology.FftSize * waveform.BandOffset(band) - _centreTones));

    // Undoes θ and τ, the carrier's turn up to the start of the slot's window, and the window's own shift.
    private void FillUndo(int slot, double phase, double delay, int firstLane, ComplexRow undo)
    {
        int shift = _shifts[slot / Period];
        double bandTones = Numerology.FftSize * waveform.BandOffset(waveform.Band(slot)) - _centreTones;
        double common = (bandTones * delay - _offsetTones * (slot * Numerology.SlotSamples + shift)) / Numerology.FftSize - phase;
        Vector<float> first = new((float)Phasor.Wrap(common)), perTone = new((float)((delay - shift) / Numerology.FftSize));
        var tones = new RealRow(ToneMap.Tones);
        for (int i = firstLane; i < End; i += ComplexVector.Count)
            undo[i] = ComplexVector.FromTurns(Vector.MultiplyAddEstimate(tones[i], perTone, first));
    }

    private void CollectPilots(RowGrid tones, int period, double phase, double delay)
    {
        Span<float> turns = stackalloc float[2 * RowGrid.RowLength];
        var undo = new ComplexRow(ref turns[0], ref turns[RowGrid.RowLength]);
        int seen = 0;
        for (int slot = period * Period; slot < (period + 1) * Period; slot++)
        {
            double time = (slot % Period - (Period - 1) / 2.0) / Period;
            FillUndo(slot, phase + _phase.Rate * time, delay + _delay.Rate * time, Pilots, undo);
            bool inPreamble = slot < FrameLayout.PreambleSlots;
            ComplexRow known = inPreamble ? Preamble.Row(slot) : KnownSymbols.Row(slot);
            int band = waveform.Band(slot);
            float scale = 1 / (_visits[band] * (inPreamble ? Preamble.Amplitude * Preamble.Amplitude : 1));
            bool first = (seen >> band & 1) == 0;
            seen |= 1 << band;
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                ComplexRow received = tones[slot, antenna], measured = _measured[band, antenna];
                for (int i = Pilots; i < End; i += ComplexVector.Count)
                    measured[i] = received[i] * undo[i].TimesConjugate(known[i]) * scale + (first ? default : measured[i]);
            }
        }
    }

    // Returns the centre of the pilots' energy.
    private double AdoptAsReference()
    {
        Vector<float> energy = new(1e-30f), moment = default;
        for (int band = 0; band < 3; band++)
        {
            for (int antenna = 0; antenna < antennas && _visits[band] > 0; antenna++)
            {
                ComplexRow reference = _reference[band, antenna];
                for (int i = Pilots; i < End; i += ComplexVector.Count)
                {
                    ComplexVector pilots = reference[i] = _measured[band, antenna][i];
                    (energy, moment) = (energy + pilots.Power, moment + pilots.Power * Distance(band, i));
                }
            }
        }

        return Vector.Sum(moment) / Vector.Sum(energy);
    }

    // Moves the reference towards this period's pilots, faster when they differ by more than noise explains.
    // Returns how much they differ, as the noise on one visit.
    private double UpdateReference(int period, double turn, double slope)
    {
        double explained = 2 * _noise;
        float step = (float)Math.Max(Math.Max(1.0 / (period + 1), 1.0 / 16), Math.Min(1 - explained / Math.Max(_mismatch, explained), 0.7));
        Vector<float> error = default;
        int pilots = 0;
        for (int band = 0; band < 3; band++)
        {
            for (int i = Pilots; i < End && _visits[band] > 0; i += ComplexVector.Count)
            {
                ComplexVector undo = ComplexVector.FromTurns(Distance(band, i) * (float)-slope - new Vector<float>((float)turn));
                for (int antenna = 0; antenna < antennas; antenna++)
                {
                    ComplexRow reference = _reference[band, antenna];
                    ComplexVector difference = _measured[band, antenna][i] * undo - reference[i];
                    reference[i] += difference * step;
                    error += difference.Power * _visits[band];
                }
            }

            pilots += _visits[band] > 0 ? Numerology.PilotTones * antennas : 0;
        }

        double mismatch = period == 0 ? _noise : Vector.Sum(error) / pilots;
        _mismatch += (mismatch - _mismatch) * (period == 0 ? 1 : 0.3);
        return Math.Max(Math.Max(_mismatch, mismatch / 2), 1e-6 * _noise);
    }
}
