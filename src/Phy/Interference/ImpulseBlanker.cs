namespace Uwb.Sdr.Phy;

/// <summary>
/// Turns down the short runs of one antenna's samples that are far louder than the ordinary. It follows the filters, so an impulse is
/// seen even beside a stronger tone, and blanking does not chop that tone into clicks.
/// </summary>
internal sealed class ImpulseBlanker(int oversample)
{
    // Power is measured in cells of this many positions.
    private const int CellPositions = 4;

    // OFDM passes these multiples of its mean, in one cell or in the mean of three, less than once in 10⁷ cells.
    private const float LoudCell = 6, LoudRun = 3.5f;

    private readonly int _cellFloats = 2 * CellPositions * oversample;
    private float[] _cells = [];

    /// <summary>Gives each loud cell Wiener's weight, ordinary/power, which all but erases it. Returns the share of the cells that were.</summary>
    /// <param name="samples">I and Q interleaved.</param>
    /// <param name="frame">The floats among them that a frame fills. The zero pad is a fifth of those, so the ordinary level lies above the median.</param>
    public double Blank(Span<float> samples, Range frame)
    {
        Span<float> cells = Measure(samples);
        float ordinary = Quantile.OfCopy(cells[(frame.Start.Value / _cellFloats)..(frame.End.Value / _cellFloats)], 0.65);
        int loud = 0;
        for (int cell = 1; cell < cells.Length - 1; cell++)
        {
            if (cells[cell] <= LoudCell * ordinary && cells[cell - 1] + cells[cell] + cells[cell + 1] <= 3 * LoudRun * ordinary)
                continue;
            if (cells[cell] > ordinary)
                Scale(samples, cell, ordinary / cells[cell]);
            loud++;
        }

        return (double)loud / cells.Length;
    }

    /// <summary>Holds every cell to a few times the quieter ones, for a search in which it is not yet known what is a frame.</summary>
    public void Limit(Span<float> samples)
    {
        Span<float> cells = Measure(samples);
        float limit = LoudCell * Quantile.OfCopy(cells, 0.35);
        for (int cell = 0; cell < cells.Length && limit > 0; cell++)
        {
            if (cells[cell] > limit)
                Scale(samples, cell, MathF.Sqrt(limit / cells[cell]));
        }
    }

    private void Scale(Span<float> samples, int cell, float factor)
    {
        foreach (ref Vector<float> values in MemoryMarshal.Cast<float, Vector<float>>(samples.Slice(cell * _cellFloats, _cellFloats)))
            values *= factor;
    }

    private Span<float> Measure(ReadOnlySpan<float> samples)
    {
        int count = samples.Length / _cellFloats, vectors = _cellFloats / Vector<float>.Count;
        if (_cells.Length < count)
            _cells = new float[count];

        ReadOnlySpan<Vector<float>> values = MemoryMarshal.Cast<float, Vector<float>>(samples);
        for (int cell = 0; cell < count; cell++)
        {
            Vector<float> energy = default;
            foreach (Vector<float> x in values.Slice(cell * vectors, vectors))
                energy += x * x;
            _cells[cell] = Vector.Sum(energy);
        }

        return _cells.AsSpan(0, count);
    }
}
