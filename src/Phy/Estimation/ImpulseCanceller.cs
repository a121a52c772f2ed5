using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Estimation;

/// <summary>
/// Takes an impulse, or the hole that blanking left of it, out of a slot's tones. In time, the slot's residual r = y − ŷ
/// is then confined to a few samples, and the projection P·r on those is subtracted. That would pull each tone by the
/// mean weight w towards its own decision, right or wrong, so the extrinsic form is used: y′ = ŷ + (r − P·r)/(1 − w). The
/// method is our own. It takes the tones and their residuals, and corrects the tones in place.
/// </summary>
internal sealed class ImpulseCanceller
{
    private const int Size = Numerology.FftSize;
    private const int Tones = Numerology.DataTones;

    // A slot is examined if its residual is this far above the median slot's.
    private const float LoudThreshold = 1.8f;

    // An impulse and its echoes lie within so many samples, which must hold this share of the residual. White noise gives 0.44.
    private const int Span = 56;
    private const float ConfinedShare = 0.68f;

    // Only the data tones are seen, so the projection is found by iteration.
    private const int Iterations = 3;

    // The rows of the work grid.
    private const int Left = 0;
    private const int Bins = 1;
    private const int Time = 2;
    private const int Fitted = 3;
    private const int Weights = 4;
    private const int WorkRows = 5;

    private readonly RowGrid _work = new(WorkRows);
    private readonly RowGrid _originals = new();
    private readonly List<(int Slot, int Antenna)> _changed = [];
    private float[] _powers = [];

    /// <summary>Forgets the last frame.</summary>
    public void Reset() => _changed.Clear();

    /// <summary>Puts back the tones as they were received, so that they can be tried against better decisions.</summary>
    public void Restore(RowGrid tones)
    {
        foreach ((int slot, int antenna) in _changed)
            _originals[slot, antenna].CopyTo(tones[slot, antenna], RowGrid.RowLength);
        _changed.Clear();
    }

    /// <summary>Returns whether it changed any slot.</summary>
    /// <param name="tones">By slot and antenna.</param>
    /// <param name="residuals">What the decisions leave of them.</param>
    /// <param name="slots">The payload's.</param>
    /// <param name="scale">The factor that makes a residual y − ŷ.</param>
    public bool Cancel(RowGrid tones, RowGrid residuals, Range slots, float scale)
    {
        (int first, int count) = slots.GetOffsetAndLength(tones.Rows);
        _originals.Reshape(tones.Rows, tones.Columns);
        if (_powers.Length < count)
            _powers = new float[count];

        for (int antenna = 0; antenna < tones.Columns; antenna++)
        {
            for (int i = 0; i < count; i++)
                _powers[i] = Power(residuals[first + i, antenna]);
            float threshold = LoudThreshold * Quantile.OfCopy(_powers.AsSpan(0, count), 0.5);
            for (int slot = first; slot < first + count; slot++)
            {
                bool isLoud = _powers[slot - first] > threshold;
                if (!isLoud || !FindWindow(residuals[slot, antenna], out float meanWeight))
                    continue;
                tones[slot, antenna].CopyTo(_originals[slot, antenna], RowGrid.RowLength);
                _changed.Add((slot, antenna));
                Subtract(tones[slot, antenna], residuals[slot, antenna], meanWeight, scale);
            }
        }

        return _changed.Count > 0;
    }

    private static float Power(ComplexRow residual)
    {
        Vector<float> power = default;
        for (int i = 0; i < ToneMap.WholeVectorTones; i += ComplexVector.Count)
            power += residual[i].Power;
        return Vector.Sum(power);
    }

    // Sets Wiener's weight for each sample of the loudest span, against the level outside it.
    private bool FindWindow(ComplexRow residual, out float meanWeight)
    {
        const int Nearby = 4;
        residual.CopyTo(_work[Left], Tones);
        ToTime();
        // Running sums of the power, twice round, since a span may wrap.
        Span<float> sums = stackalloc float[2 * Size + 1];
        sums[0] = 0;
        for (int n = 0; n < 2 * Size; n++)
            sums[n + 1] = sums[n] + (float)_work[Time].Get(n % Size).Power();

        int start = 0;
        for (int n = 1; n < Size; n++)
        {
            if (sums[n + Span] - sums[n] > sums[start + Span] - sums[start])
                start = n;
        }

        float inside = sums[start + Span] - sums[start];
        float floor = (sums[Size] - inside) / (Size - Span);

        meanWeight = 0;
        _work[Weights].Clear(Size);
        for (int n = start; n < start + Span; n++)
        {
            int first = (n + Size - Nearby) % Size;
            float local = (sums[first + 2 * Nearby + 1] - sums[first]) / (2 * Nearby + 1);
            float weight = local > floor ? 1 - floor / local : 0;
            _work[Weights].Real.At(n % Size) = weight / Size;
            meanWeight += weight / Size;
        }

        return inside > ConfinedShare * sums[Size];
    }

    private void Subtract(ComplexRow tones, ComplexRow residual, float meanWeight, float scale)
    {
        ComplexRow left = _work[Left];
        ComplexRow time = _work[Time];
        ComplexRow fitted = _work[Fitted];
        RealRow weights = _work[Weights].Real;
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            ToTime();
            for (int n = 0; n < Size; n += ComplexVector.Count)
                time[n] *= weights[n];
            Fft128.Forward(time, _work[Bins]);
            ToneMap.Gather(_work[Bins], fitted);
            for (int i = 0; i < Tones; i += ComplexVector.Count)
                left[i] -= fitted[i];
        }

        // The last vector must leave the lanes past the data tones alone.
        for (int i = 0; i < Tones; i += ComplexVector.Count)
            left[i] = (left[i] * (1 / (1 - meanWeight)) - residual[i]) * scale;
        left.From(Tones).Clear(RowGrid.RowLength - Tones);
        for (int i = 0; i < Tones; i += ComplexVector.Count)
            tones[i] += left[i];
    }

    private void ToTime()
    {
        _work[Left].From(Tones).Clear(RowGrid.RowLength - Tones);
        ToneMap.Scatter(_work[Left], _work[Bins]);
        Fft128.Inverse(_work[Bins], _work[Time]);
    }
}
