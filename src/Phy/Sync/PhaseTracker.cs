using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// Tracks carrier phase and sample clock from the pilots, one hop period at a time. A tone κ tones from the stream's
/// centre has turned by θ − (κ − κ₀)·τ/128 turns, where τ is the delay gained and κ₀ the centre of the pilots' energy.
/// Each period is turned back by what those before it predict, and measured against their running mean, so a channel that
/// changes does not mislead it. It takes the pilots, and gives the factors that correct each slot, the CFO and the clock
/// offset. The method is our own: a least-squares fit of θ and τ in each period, and a <see cref="DriftFilter"/> for
/// each.
/// </summary>
internal sealed class PhaseTracker(Waveform waveform, int antennas)
{
    /// <summary>The largest clock offset that the window follows.</summary>
    public const double MaxClockOffset = 150e-6;

    private const int Period = Waveform.HopPeriod;
    private const int Pilots = ToneMap.FirstPilotLane;
    private const int End = RowGrid.RowLength;

    // A period's slots lie this many periods either side of its middle.
    private const double HalfPeriod = (Period - 1) / 2.0 / Period;

    // The reference is the mean of up to so many periods; on a changing channel it moves by up to this share in one.
    private const int ReferencePeriods = 16;
    private const double MaxReferenceStep = 0.7;

    // The newest period's weight in the running mean of the mismatch.
    private const double MismatchSmoothing = 0.3;

    // The variance given to a measurement that is not finite, so that the filters ignore it.
    private const double UselessVariance = 1e30;

    // θ in turns and τ in samples, with a step for each period. The clock is expected within 50 ppm.
    private readonly DriftFilter _phase = new(rateDeviation: 0.02, valueWander: 0.002, rateWander: 0.0002);
    private readonly DriftFilter _delay =
        new(rateDeviation: 50e-6 * Preamble.Lag, valueWander: 0, rateWander: 0.02e-6 * Preamble.Lag);

    // [band, antenna]: the mean pilots so far, this period's, and in the real plane the factor that evens out their noise.
    private readonly RowGrid _reference = new(Numerology.Bands, antennas);
    private readonly RowGrid _measured = new(Numerology.Bands, antennas);
    private readonly RowGrid _weights = new(Numerology.Bands, antennas);
    private readonly int[] _visits = [.. Enumerable.Range(0, Numerology.Bands).Select(waveform.VisitsPerPeriod)];
    private readonly List<Prediction> _periods = [];
    private readonly PhaseRamps _ramps = new();
    private double _offsetTones;
    private double _centreTones;
    private double _noise;

    // The power by which the pilots differ from the reference: its running mean, its sum over the periods and its greatest.
    private double _mismatch;
    private double _mismatchSum;
    private double _worstMismatch;

    /// <summary>The CFO at the stream's centre, after <see cref="Smooth"/>.</summary>
    public double OffsetTones =>
        _offsetTones + (_phase.MeanRate * Numerology.FftSize + _centreTones * _delay.MeanRate) / Preamble.Lag;

    /// <summary>How much faster the transmitter's sample clock runs than the receiver's, after <see cref="Smooth"/>.</summary>
    public double ClockOffset => -_delay.MeanRate / Preamble.Lag;

    /// <summary>The noise on the pilots of the worst period, over that of the mean period. A burst raises it.</summary>
    public double Burstiness => _worstMismatch * _periods.Count / _mismatchSum;

    /// <summary>Starts a frame.</summary>
    /// <param name="offsetTones">The carrier offset that the demodulator removes within each slot.</param>
    /// <param name="noise">The noise on a tone.</param>
    /// <param name="map">The noise on each pilot, where that is not white.</param>
    public void Reset(double offsetTones, double noise, NoiseMap? map)
    {
        _offsetTones = offsetTones;
        _noise = noise;
        _centreTones = 0;
        _mismatch = 0;
        _mismatchSum = 0;
        _worstMismatch = 0;
        _phase.Reset();
        _delay.Reset();
        _periods.Clear();
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (_visits[band] == 0)
                continue;

            for (int antenna = 0; antenna < antennas; antenna++)
            {
                RealRow weights = _weights[band, antenna].Real;
                for (int i = Pilots; i < End; i += Vector<float>.Count)
                    weights[i] = map?.PilotWeights(band, antenna, i) ?? Vector<float>.One;
            }
        }
    }

    /// <summary>Begins the next period, and returns the whole samples by which its windows should move.</summary>
    public int BeginPeriod()
    {
        int period = _periods.Count;
        int limit = (int)(MaxClockOffset * Preamble.Lag * period + 0.5);
        int shift = Math.Clamp((int)Math.Round(_delay.Predicted), -limit, limit);
        var next = new Prediction(_phase.Predicted, _phase.Rate, _delay.Predicted, _delay.Rate);
        _periods.Add(next);

        // Besides θ and τ there is the carrier's turn up to the start of each window, and the window's own shift.
        for (int i = 0; i < Period; i++)
        {
            double carrier = _offsetTones * ((period * Period + i) * Numerology.SlotSamples + shift) / Numerology.FftSize;
            Plan(i, next.PhaseAt(i) + carrier, next.DelayAt(i), shift);
        }

        _ramps.Build();
        return shift;
    }

    /// <summary>The factor on each lane that turns back a slot of the period just begun.</summary>
    public ComplexRow Undo(int slot) => _ramps[slot % Period];

    /// <summary>Measures the six slots of the period just begun, which have been turned back by <see cref="Undo"/>.</summary>
    public void Measure(RowGrid tones)
    {
        Measurement found = WideLanes.IsSupported ? Measure<WideLanes>(tones) : Measure<NativeLanes>(tones);
        _phase.Add(_periods[^1].Phase + found.Phase, found.PhaseVariance);
        _delay.Add(_periods[^1].Delay + found.Delay, found.DelayVariance);
    }

    /// <summary>
    /// Takes the first period as the mean of the preamble's four, which shows the phase and delay at its middle alone.
    /// </summary>
    public void MeasureAveragedPreamble(RowGrid tones)
    {
        const double Unknown = 1e6;
        Measurement found = WideLanes.IsSupported ? Measure<WideLanes>(tones) : Measure<NativeLanes>(tones);
        foreach (double share in (ReadOnlySpan<double>)[Unknown, 0.5, 0.5, Unknown])
        {
            _phase.Add(0, share * found.PhaseVariance);
            _delay.Add(0, share * found.DelayVariance);
        }

        while (_periods.Count < Preamble.Repeats)
            _periods.Add(default);
        _mismatchSum *= Preamble.Repeats;
    }

    /// <summary>Estimates every period again from all the measurements.</summary>
    public void Smooth()
    {
        _phase.Smooth();
        _delay.Smooth();
    }

    /// <summary>Turns the tones of some slots by the difference between the smoothed estimates and the predictions.</summary>
    public void Refine(RowGrid tones, int firstSlot, int endSlot)
    {
        Smooth();
        for (int first = firstSlot; first < endSlot; first += Period)
        {
            Prediction predicted = _periods[first / Period];
            for (int i = 0; i < Period; i++)
            {
                double time = (double)(first + i) / Period - HalfPeriod;
                Plan(i, _phase.At(time) - predicted.PhaseAt(i), _delay.At(time) - predicted.DelayAt(i), 0);
            }

            _ramps.Build();
            for (int slot = first; slot < Math.Min(first + Period, endSlot); slot++)
            {
                for (int antenna = 0; antenna < antennas; antenna++)
                    _ramps.Apply(slot - first, tones[slot, antenna]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double CentreOf(int band) => Numerology.FftSize * waveform.BandOffset(band) - _centreTones;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Plan(int slot, double phase, double delay, int shift)
    {
        double turn = CentreOf(waveform.Band(slot)) * delay / Numerology.FftSize - phase;
        double slope = (delay - shift) / Numerology.FftSize;
        _ramps.Set(slot, turn, slope);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Distance<T>(int band, nint lane)
        where T : struct, ILanes<T> => T.Load(ref ToneMap.Tones[0], lane) + T.Broadcast((float)CentreOf(band));

    // Least squares for the phase and its slope over the pilots, linearised about the common phase.
    private Measurement Measure<T>(RowGrid tones)
        where T : struct, ILanes<T>
    {
        int period = _periods.Count - 1;
        CollectPilots<T>(tones, period * Period);
        if (period == 0)
            _centreTones = AdoptAsReference<T>();

        ComplexLanes<T> sum = default;
        ComplexLanes<T> moment = default;
        T weights = T.Broadcast(1e-30f);
        T spread = weights;
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (_visits[band] == 0)
                continue;

            for (int antenna = 0; antenna < antennas; antenna++)
            {
                for (nint i = Pilots; i < End; i += T.Count)
                {
                    ComplexLanes<T> reference = ComplexLanes<T>.Load(_reference[band, antenna], i);
                    ComplexLanes<T> product = ComplexLanes<T>.Load(_measured[band, antenna], i).TimesConjugate(reference);
                    T distance = Distance<T>(band, i);
                    sum += product;
                    moment += product * distance;
                    weights += reference.Power;
                    spread += reference.Power * distance * distance;
                }
            }
        }

        Complex total = sum.Sum();
        double turn = total.Turns();
        double inertia = spread.Sum();
        double slope = (moment.Sum() * Complex.Conjugate(total)).Imaginary / (Math.Sqrt(total.Power()) * inertia * Math.Tau);
        if (!double.IsFinite(turn + slope))
        {
            turn = 0;
            slope = 0;
        }

        // Noise of variance σ² on a unit pilot gives its phase a variance of σ²/(2·(2π)²) turns².
        double mismatch = UpdateReference<T>(period, turn, slope);
        double variance = mismatch / (2 * Math.Tau * Math.Tau * _visits[waveform.Band(0)]);
        if (!double.IsFinite(variance + inertia))
            variance = UselessVariance;
        return new Measurement(
            Phase: turn,
            PhaseVariance: variance / weights.Sum(),
            Delay: -slope * Numerology.FftSize,
            DelayVariance: variance / inertia * Numerology.FftSize * Numerology.FftSize);
    }

    private void CollectPilots<T>(RowGrid tones, int first)
        where T : struct, ILanes<T>
    {
        bool inPreamble = first < FrameLayout.PreambleSlots;
        float pilotPower = inPreamble ? Preamble.Amplitude * Preamble.Amplitude : 1;
        T scale = T.Broadcast(1 / (_visits[waveform.Band(0)] * pilotPower));
        int seenBands = 0;
        for (int i = 0; i < Period; i++)
        {
            ComplexRow known = inPreamble ? Preamble.Row(first + i) : KnownSymbols.Row(first + i);
            int band = waveform.Band(i);
            bool isRevisit = (seenBands & (1 << band)) != 0;
            seenBands |= 1 << band;
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                ComplexRow received = tones[first + i, antenna];
                ComplexRow measured = _measured[band, antenna];
                ComplexRow weights = _weights[band, antenna];
                for (nint lane = Pilots; lane < End; lane += T.Count)
                {
                    ComplexLanes<T> pilots = ComplexLanes<T>.Load(received, lane).TimesConjugate(ComplexLanes<T>.Load(known, lane));
                    pilots *= scale * T.Load(ref weights.Re, lane);
                    if (isRevisit)
                        pilots += ComplexLanes<T>.Load(measured, lane);
                    pilots.Store(measured, lane);
                }
            }
        }
    }

    // Returns the centre of the pilots' energy.
    private double AdoptAsReference<T>()
        where T : struct, ILanes<T>
    {
        T energy = T.Broadcast(1e-30f);
        T moment = default;
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (_visits[band] == 0)
                continue;

            for (int antenna = 0; antenna < antennas; antenna++)
            {
                for (nint i = Pilots; i < End; i += T.Count)
                {
                    ComplexLanes<T> pilots = ComplexLanes<T>.Load(_measured[band, antenna], i);
                    pilots.Store(_reference[band, antenna], i);
                    energy += pilots.Power;
                    moment += pilots.Power * Distance<T>(band, i);
                }
            }
        }

        double centre = moment.Sum() / energy.Sum();
        return double.IsFinite(centre) ? centre : 0;
    }

    // Moves the reference towards this period's pilots, faster when they differ by more than noise explains.
    // Returns how much they differ, as the noise on one visit.
    private double UpdateReference<T>(int period, double turn, double slope)
        where T : struct, ILanes<T>
    {
        double explained = 2 * _noise;
        double unexplained = 1 - explained / Math.Max(_mismatch, explained);
        double averagingStep = 1.0 / Math.Min(period + 1, ReferencePeriods);
        T step = T.Broadcast((float)Math.Max(averagingStep, Math.Min(unexplained, MaxReferenceStep)));
        T error = default;
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (_visits[band] == 0)
                continue;

            for (nint i = Pilots; i < End; i += T.Count)
            {
                var undo = ComplexLanes<T>.FromTurns(Distance<T>(band, i) * T.Broadcast((float)-slope) - T.Broadcast((float)turn));
                for (int antenna = 0; antenna < antennas; antenna++)
                {
                    ComplexLanes<T> reference = ComplexLanes<T>.Load(_reference[band, antenna], i);
                    ComplexLanes<T> difference = ComplexLanes<T>.Load(_measured[band, antenna], i) * undo - reference;
                    (reference + difference * step).Store(_reference[band, antenna], i);
                    error += difference.Power;
                }
            }
        }

        // The bands share the period's six visits equally.
        int visits = _visits[waveform.Band(0)];
        double mismatch = period == 0 ? _noise : error.Sum() * visits * visits / (Period * Numerology.PilotTones * antennas);
        _mismatch += (mismatch - _mismatch) * (period == 0 ? 1 : MismatchSmoothing);
        _mismatchSum += mismatch;
        _worstMismatch = Math.Max(_worstMismatch, mismatch);
        return Math.Max(Math.Max(_mismatch, mismatch / 2), 1e-6 * _noise);
    }

    /// <summary>How far a period's phase, in turns, and delay, in samples, lie from the prediction.</summary>
    private readonly record struct Measurement(double Phase, double PhaseVariance, double Delay, double DelayVariance);

    /// <summary>The phase and delay expected at the middle of a period, and their change over it.</summary>
    private readonly record struct Prediction(double Phase, double PhaseRate, double Delay, double DelayRate)
    {
        public double PhaseAt(int slot) => Phase + PhaseRate * (slot * (1.0 / Period) - HalfPeriod);

        public double DelayAt(int slot) => Delay + DelayRate * (slot * (1.0 / Period) - HalfPeriod);
    }
}
