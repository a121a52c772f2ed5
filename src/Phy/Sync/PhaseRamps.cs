using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// The factors exp(j2π(turn + slope·k)) on the tones k of each slot in a hop period. The slope hardly changes within a period, so
/// one ramp serves it, with a first-order step for each slot: ramp[k]·c·(1 + j2π·Δslope·k). That is within 1e-3 at 40 ppm.
/// </summary>
internal sealed class PhaseRamps
{
    private const int Period = Waveform.HopPeriod;

    private readonly float[] _turns = new float[WideLanes.Count];
    private readonly float[] _slopes = new float[Period];
    private readonly RowGrid _factors = new(Period);
    private readonly RowGrid _phasors = new();

    /// <summary>A slot's factors in lane order, after <see cref="Build"/>.</summary>
    public ComplexRow this[int slot] => _factors[slot];

    /// <summary>Sets a slot's turn at tone 0, and its turn from each tone to the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int slot, double turn, double slope)
    {
        _turns[slot] = (float)Phasor.Wrap(turn);
        _slopes[slot] = (float)slope;
    }

    public void Build()
    {
        if (WideLanes.IsSupported)
            Build<WideLanes>();
        else
            Build<NativeLanes>();
    }

    public void Apply(int slot, ComplexRow tones)
    {
        ComplexRow factors = _factors[slot];
        for (int i = 0; i < RowGrid.RowLength; i += ComplexVector.Count)
            tones[i] *= factors[i];
    }

    private void Build<T>()
        where T : struct, ILanes<T>
    {
        ComplexRow phasors = _phasors[0];
        ComplexRow factors = _factors[0];
        for (nint i = 0; i < Period; i += T.Count)
            ComplexLanes<T>.FromTurns(T.Load(ref _turns[0], i)).Store(phasors, i);

        float middle = _slopes[Period / 2];
        Span<float> steps = stackalloc float[Period];
        for (int slot = 0; slot < Period; slot++)
            steps[slot] = MathF.Tau * (_slopes[slot] - middle);

        for (nint i = 0; i < RowGrid.RowLength; i += T.Count)
        {
            T tone = T.Load(ref ToneMap.Tones[0], i);
            var ramp = ComplexLanes<T>.FromTurns(tone * T.Broadcast(middle));
            ComplexLanes<T> derivative = ramp * tone;
            for (int slot = 0; slot < Period; slot++)
            {
                T step = T.Broadcast(steps[slot]);
                T steppedRe = T.SubtractProduct(ramp.Re, derivative.Im, step);
                T steppedIm = T.MultiplyAdd(derivative.Re, step, ramp.Im);
                var stepped = new ComplexLanes<T>(steppedRe, steppedIm);
                T turnRe = T.Broadcast(Unsafe.Add(ref phasors.Re, slot));
                T turnIm = T.Broadcast(Unsafe.Add(ref phasors.Im, slot));
                var turn = new ComplexLanes<T>(turnRe, turnIm);
                (stepped * turn).Store(factors, slot * 2 * RowGrid.RowLength + i);
            }
        }
    }
}
