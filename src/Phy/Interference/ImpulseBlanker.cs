using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Interference;

/// <summary>
/// Turns down the short runs of one antenna's samples that are far louder than the ordinary. It follows the filters, so
/// an impulse is seen even beside a stronger tone, and blanking does not chop that tone into clicks.
/// </summary>
internal sealed class ImpulseBlanker(int oversample)
{
    // Power is measured in cells of this many positions.
    private const int CellPositions = 4;

    // OFDM passes these multiples of its ordinary level, in one cell or in the mean of three, about once in 10⁴ cells.
    private const float LoudCell = 5;
    private const float LoudRun = 2.8f;

    // The cells from which a level is taken.
    private const int LevelCells = 128;

    // Where a frame may fill much of the stretch, the quieter cells are those at this quantile.
    private const double QuietQuantile = 0.35;

    // (√5 − 1)/2, whose multiples modulo 1 spread evenly.
    private const double GoldenFraction = 0.6180339887;

    private readonly int _cellFloats = 2 * CellPositions * oversample;
    private float[] _cells = [];

    /// <summary>Gives each loud cell Wiener's weight, ordinary/power, which all but erases it.</summary>
    /// <param name="samples">I and Q interleaved.</param>
    /// <param name="frameStart">The position among them at which a frame starts.</param>
    /// <param name="slots">That frame's length.</param>
    public void Blank(Span<float> samples, int frameStart, int slots)
    {
        Span<float> cells = Measure(samples);
        float ordinary = OrdinaryLevel(cells, frameStart, slots);
        for (int cell = 1; cell < cells.Length - 1; cell++)
        {
            float run = cells[cell - 1] + cells[cell] + cells[cell + 1];
            bool isLoud = cells[cell] > LoudCell * ordinary || run > 3 * LoudRun * ordinary;
            if (isLoud && cells[cell] > ordinary)
                Scale(samples, cell, ordinary / cells[cell]);
        }
    }

    /// <summary>
    /// Holds every cell to a few times the quieter ones, for a search in which it is not yet known what is a frame.
    /// </summary>
    public void Limit(Span<float> samples)
    {
        Span<float> cells = Measure(samples);
        Span<float> picked = stackalloc float[LevelCells];
        for (int pick = 0; pick < LevelCells; pick++)
            picked[pick] = cells[(int)(Spread(pick) * cells.Length)];

        float limit = LoudCell * Quantile.Of(picked, QuietQuantile);
        bool hasLevel = limit > 0;
        if (!hasLevel)
            return;

        for (int cell = 0; cell < cells.Length; cell++)
        {
            if (cells[cell] > limit)
                Scale(samples, cell, MathF.Sqrt(limit / cells[cell]));
        }
    }

    // Points from 0 to 1 that keep step with no period.
    private static double Spread(int pick) => pick * GoldenFraction % 1;

    // The bands may differ widely, and a jammed one has been emptied. So each slot of the hop period has its median, and
    // the highest counts.
    private static float OrdinaryLevel(ReadOnlySpan<float> cells, int frameStart, int slots)
    {
        const int Period = Waveform.HopPeriod;
        const int Margin = 16;
        Span<float> picked = stackalloc float[LevelCells / 2];
        float highest = 0;
        for (int slot = 0; slot < Period; slot++)
        {
            for (int pick = 0; pick < picked.Length; pick++)
            {
                int period = pick * (slots / Period) / picked.Length;
                int within = Margin + (int)(Spread(pick) * (Numerology.FftSize - Margin));
                int position = frameStart + (period * Period + slot) * Numerology.SlotSamples + within;
                picked[pick] = cells[position / CellPositions];
            }

            highest = Math.Max(highest, Quantile.Of(picked, 0.5));
        }

        return highest;
    }

    private void Scale(Span<float> samples, int cell, float factor)
    {
        Span<float> floats = samples.Slice(cell * _cellFloats, _cellFloats);
        foreach (ref Vector<float> values in MemoryMarshal.Cast<float, Vector<float>>(floats))
            values *= factor;
    }

    private Span<float> Measure(ReadOnlySpan<float> samples)
    {
        int count = samples.Length / _cellFloats;
        int lanes = Vector<float>.Count;
        int vectors = _cellFloats / lanes;
        const int Batch = 64;
        if (_cells.Length < count)
            _cells = new float[count];

        // A batch of cells is first a vector of partial sums each. The samples are a whole number of batches.
        Span<float> partial = stackalloc float[Batch * lanes];
        ref float values = ref MemoryMarshal.GetReference(samples);
        nint i = 0;
        for (nint first = 0; first + Batch <= count; first += Batch)
        {
            for (nint cell = 0; cell < Batch; cell++)
            {
                NativeLanes energy = default;
                for (nint end = i + vectors * lanes; i < end; i += lanes)
                    energy = NativeLanes.MultiplyAdd(NativeLanes.Load(ref values, i), NativeLanes.Load(ref values, i), energy);
                energy.Store(ref partial[0], cell * lanes);
            }

            SumEach<NativeLanes>(ref partial[0], Batch);
            partial[..Batch].CopyTo(_cells.AsSpan((int)first));
        }

        return _cells.AsSpan(0, count);
    }

    private static void SumEach<T>(ref float vectors, nint count)
        where T : struct, ILanes<T> => T.SumEach(ref vectors, count);
}
