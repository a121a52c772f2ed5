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

    // How to turn each slot of one period back.
    private readonly float[] _turns = new float[16], _slopes = new float[Period];
    private readonly RowGrid _work = new(2);
    private readonly double[] _power = new double[antennas];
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
        if (WideLanes.IsSupported)
            CollectPilots<WideLanes>(tones, period, phase, delay);
        else
            CollectPilots<NativeLanes>(tones, period, phase, delay);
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

        Complex total = sum.Sum();
        double turn = total.Turns();
        double slope = (moment.Sum() * Complex.Conjugate(total)).Imaginary / Math.Sqrt(total.Power()) / Vector.Sum(spread) / Math.Tau;
        double variance = UpdateReference(period, turn, slope) / (2 * Math.Tau * Math.Tau);
        if (!double.IsFinite(turn + slope + variance))
            (turn, slope, variance) = (0, 0, 1e30);
        _phase.Add(phase + turn, variance / Vector.Sum(weights));
        _delay.Add(delay - slope * Numerology.FftSize, variance / Vector.Sum(spread) * Numerology.FftSize * Numerology.FftSize);
    }

    /// <summary>Turns the tones of some slots back, by the estimates smoothed over every period so far, and measures their power.</summary>
    public void Correct(RowGrid tones, int firstSlot, int endSlot)
    {
        _phase.Smooth();
        _delay.Smooth();
        Array.Clear(_power);
        for (int first = firstSlot; first < endSlot; first += Period)
        {
            int count = Math.Min(Period, endSlot - first);
            for (int i = 0; i < count; i++)
            {
                double time = (first + i - (Period - 1) / 2.0) * (1.0 / Period);
                PlanUndo(first + i, _phase.At(time), _delay.At(time));
            }

            if (WideLanes.IsSupported)
                Undo<WideLanes>(tones, first, count);
            else
                Undo<NativeLanes>(tones, first, count);
        }

        foreach (ref double power in _power.AsSpan())
            power /= (endSlot - firstSlot) * (Numerology.DataTones + Numerology.PilotTones);
    }

    /// <summary>The mean power on a tone in the slots last corrected.</summary>
    public double TonePower(int antenna) => _power[antenna];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> Distance(int band, int lane) =>
        new RealRow(ToneMap.Tones)[lane] + new Vector<float>((float)(Numerology.FftSize * waveform.BandOffset(band) - _centreTones));

    // Undoes θ and τ, the carrier's turn up to the start of the slot's window, and the window's own shift: a turn at tone 0, and one for each tone.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PlanUndo(int slot, double phase, double delay)
    {
        int shift = _shifts[slot / Period];
        double bandTones = Numerology.FftSize * waveform.BandOffset(waveform.Band(slot)) - _centreTones;
        double common = (bandTones * delay - _offsetTones * (slot * Numerology.SlotSamples + shift)) / Numerology.FftSize - phase;
        (_turns[slot % Period], _slopes[slot % Period]) = ((float)Phasor.Wrap(common), (float)((delay - shift) / Numerology.FftSize));
    }

    // The slope hardly changes within a period, so one ramp serves it, with a first-order step for each slot:
    // exp(j2π(turn + slope·k)) ≈ ramp[k]·c·(1 + j2π·Δslope·k), which is within 1e-3 at 40 ppm.
    private void Undo<T>(RowGrid tones, int first, int count)
        where T : struct, ILanes<T>
    {
        ComplexRow ramp = _work[0], phasors = _work[1];
        ref float toneOf = ref ToneMap.Tones[0];
        float middle = _slopes[count / 2];
        for (nint i = 0; i < Period; i += T.Count)
            ComplexLanes<T>.FromTurns(T.Load(ref _turns[0], i)).Store(phasors, i);
        for (nint i = 0; i < End; i += T.Count)
            ComplexLanes<T>.FromTurns(T.Load(ref toneOf, i) * T.Broadcast(middle)).Store(ramp, i);

        for (int antenna = 0; antenna < antennas; antenna++)
        {
            T power = default;
            for (int slot = 0; slot < count; slot++)
            {
                var c = new ComplexLanes<T>(T.Broadcast(Unsafe.Add(ref phasors.Re, slot)), T.Broadcast(Unsafe.Add(ref phasors.Im, slot)));
                ComplexLanes<T> step = default(ComplexLanes<T>).PlusJ(c) * T.Broadcast(MathF.Tau * (_slopes[slot] - middle));
                ComplexRow row = tones[first + slot, antenna];
                for (nint i = 0; i < End; i += T.Count)
                {
                    T tone = T.Load(ref toneOf, i);
                    ComplexLanes<T> y = ComplexLanes<T>.Load(row, i), turn = new(T.MultiplyAdd(step.Re, tone, c.Re), T.MultiplyAdd(step.Im, tone, c.Im));
                    power = y.AddPowerTo(power);
                    (y * ComplexLanes<T>.Load(ramp, i) * turn).Store(row, i);
                }
            }

            _power[antenna] += power.Sum();
        }
    }

    private void CollectPilots<T>(RowGrid tones, int period, double phase, double delay)
        where T : struct, ILanes<T>
    {
        (int first, double phaseRate, double delayRate) = (period * Period, _phase.Rate / Period, _delay.Rate / Period);
        for (int i = 0; i < Period; i++)
            PlanUndo(first + i, phase + phaseRate * (i - (Period - 1) / 2.0), delay + delayRate * (i - (Period - 1) / 2.0));

        bool inPreamble = first < FrameLayout.PreambleSlots;
        T scale = T.Broadcast(1 / (_visits[waveform.Band(0)] * (inPreamble ? Preamble.Amplitude * Preamble.Amplitude : 1)));
        for (int i = 0, seen = 0; i < Period; seen |= 1 << waveform.Band(i++))
        {
            ComplexRow known = inPreamble ? Preamble.Row(first + i) : KnownSymbols.Row(first + i);
            int band = waveform.Band(i);
            for (nint lane = Pilots; lane < End; lane += T.Count)
            {
                T turns = T.MultiplyAdd(T.Load(ref ToneMap.Tones[0], lane), T.Broadcast(_slopes[i]), T.Broadcast(_turns[i]));
                ComplexLanes<T> undo = ComplexLanes<T>.FromTurns(turns).TimesConjugate(ComplexLanes<T>.Load(known, lane)) * scale;
                for (int antenna = 0; antenna < antennas; antenna++)
                {
                    ComplexRow measured = _measured[band, antenna];
                    ComplexLanes<T> pilots = ComplexLanes<T>.Load(tones[first + i, antenna], lane) * undo;
                    ((seen >> band & 1) == 0 ? pilots : pilots + ComplexLanes<T>.Load(measured, lane)).Store(measured, lane);
                }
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
