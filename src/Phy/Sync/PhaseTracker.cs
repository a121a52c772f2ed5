using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// Tracks carrier phase and sample clock from the pilots, one hop period at a time. A tone κ tones from the stream's
/// centre has turned by θ − (κ − κ₀)·τ/128 turns, where τ is the delay gained and κ₀ the centre of the pilots' energy.
/// Each period is turned back by what those before it predict, and measured against their running mean, so a channel that
/// changes does not mislead it.
/// </summary>
internal sealed class PhaseTracker(Waveform waveform, int antennas)
{
    /// <summary>The largest clock offset that the window follows.</summary>
    public const double MaxClockOffset = 150e-6;

    private const int Period = Waveform.HopPeriod;
    private const int Pilots = ToneMap.FirstPilotLane, End = RowGrid.RowLength;

    // A period's slots lie this many periods either side of its middle.
    private const double HalfPeriod = (Period - 1) / 2.0 / Period;

    private readonly DriftFilter _phase = new(rateDeviation: 0.02, valueWander: 0.002, rateWander: 0.0002);
    private readonly DriftFilter _delay = new(rateDeviation: 50e-6 * Preamble.Lag, valueWander: 0, rateWander: 0.02e-6 * Preamble.Lag);

    // [band, antenna]: the mean pilots so far, this period's, and in the real plane the factor that evens out their noise.
    private readonly RowGrid _reference = new(Numerology.Bands, antennas), _measured = new(Numerology.Bands, antennas), _weights = new(Numerology.Bands, antennas);
    private readonly int[] _visits = [.. Enumerable.Range(0, Numerology.Bands).Select(waveform.VisitsPerPeriod)];
    private readonly List<Prediction> _periods = [];
    private readonly PhaseRamps _ramps = new();
    private double _offsetTones, _centreTones, _noise, _mismatch, _mismatchSum, _worstMismatch;

    /// <summary>The carrier offset at the stream's centre, after <see cref="Smooth"/>.</summary>
    public double OffsetTones => _offsetTones + (_phase.MeanRate * Numerology.FftSize + _centreTones * _delay.MeanRate) / Preamble.Lag;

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
        _centreTones = _mismatch = _mismatchSum = _worstMismatch = 0;
        _phase.Reset();
        _delay.Reset();
        _periods.Clear();
        for (int band = 0; band < Numerology.Bands; band++)
        {
            for (int antenna = 0; antenna < antennas && _visits[band] > 0; antenna++)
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
        int period = _periods.Count, limit = (int)(MaxClockOffset * Preamble.Lag * period + 0.5);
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

    /// <summary>Takes the first period as the mean of the preamble's four, which shows the phase and delay at its middle alone.</summary>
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
    private void Plan(int slot, double phase, double delay, int shift) =>
        _ramps.Set(slot, CentreOf(waveform.Band(slot)) * delay / Numerology.FftSize - phase, (delay - shift) / Numerology.FftSize);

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

        ComplexLanes<T> sum = default, moment = default;
        T weights = T.Broadcast(1e-30f), spread = weights;
        for (int band = 0; band < Numerology.Bands; band++)
        {
            for (int antenna = 0; antenna < antennas && _visits[band] > 0; antenna++)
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
        double turn = total.Turns(), inertia = spread.Sum();
        double slope = (moment.Sum() * Complex.Conjugate(total)).Imaginary / (Math.Sqrt(total.Power()) * inertia * Math.Tau);
        if (!double.IsFinite(turn + slope))
            turn = slope = 0;
        double variance = UpdateReference<T>(period, turn, slope) / (2 * Math.Tau * Math.Tau * _visits[waveform.Band(0)]);
        variance = double.IsFinite(variance + inertia) ? variance : 1e30;
        return new Measurement(turn, variance / weights.Sum(), -slope * Numerology.FftSize, variance / inertia * Numerology.FftSize * Numerology.FftSize);
    }

    private void CollectPilots<T>(RowGrid tones, int first)
        where T : struct, ILanes<T>
    {
        bool inPreamble = first < FrameLayout.PreambleSlots;
        T scale = T.Broadcast(1 / (_visits[waveform.Band(0)] * (inPreamble ? Preamble.Amplitude * Preamble.Amplitude : 1)));
        for (int i = 0, seen = 0; i < Period; seen |= 1 << waveform.Band(i++))
        {
            ComplexRow known = inPreamble ? Preamble.Row(first + i) : KnownSymbols.Row(first + i);
            int band = waveform.Band(i);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                ComplexRow received = tones[first + i, antenna], measured = _measured[band, antenna], weights = _weights[band, antenna];
                for (nint lane = Pilots; lane < End; lane += T.Count)
                {
                    ComplexLanes<T> pilots = ComplexLanes<T>.Load(received, lane).TimesConjugate(ComplexLanes<T>.Load(known, lane));
                    pilots *= scale * T.Load(ref weights.Re, lane);
                    ((seen >> band & 1) == 0 ? pilots : pilots + ComplexLanes<T>.Load(measured, lane)).Store(measured, lane);
                }
            }
        }
    }

    // Returns the centre of the pilots' energy.
    private double AdoptAsReference<T>()
        where T : struct, ILanes<T>
    {
        T energy = T.Broadcast(1e-30f), moment = default;
        for (int band = 0; band < Numerology.Bands; band++)
        {
            for (int antenna = 0; antenna < antennas && _visits[band] > 0; antenna++)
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
        double explained = 2 * _noise, unexplained = 1 - explained / Math.Max(_mismatch, explained);
        T step = T.Broadcast((float)Math.Max(1.0 / Math.Min(period + 1, 16), Math.Min(unexplained, 0.7))), error = default;
        for (int band = 0; band < Numerology.Bands; band++)
        {
            for (nint i = Pilots; i < End && _visits[band] > 0; i += T.Count)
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
        _mismatch += (mismatch - _mismatch) * (period == 0 ? 1 : 0.3);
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
