namespace Uwb.Sdr.Phy;

/// <summary>
/// The first stage of synchronisation, and the only one that sees every sample. It correlates the stream with itself six
/// slots earlier, in cells of a third of a slot, and sums the cells under the preamble's signs. Each cell has its own mean
/// removed and each antenna is divided by its own energy, so DC, level and hopping make no difference.
/// </summary>
internal sealed class PreambleDetector
{
    public const int CellSamples = Numerology.SlotSamples / CellsPerSlot;
    public const int BatchCells = 48;

    /// <summary>The cells that a preamble spans.</summary>
    public const int SpanCells = FrameLayout.PreambleSlots * CellsPerSlot;

    private const int CellsPerSlot = 3;
    private const int LagCells = Waveform.HopPeriod * CellsPerSlot;

    // Whole vectors of each cell's 55 samples.
    private const int UsedSamples = 48;
    private const int History = SpanCells - 1;
    private const int Stride = History + BatchCells + 1;

    // The planes kept for each antenna, with a value for each cell.
    private const int ProductRe = 0, ProductIm = 1, Energy = 2, SumRe = 3, SumIm = 4, Planes = 5;

    // Each slot's sign times that of the slot six later.
    private static readonly float[] Signs =
        [.. Enumerable.Range(0, FrameLayout.PreambleSlots - Waveform.HopPeriod).Select(slot => (float)Preamble.Sign(slot) * Preamble.Sign(slot + Waveform.HopPeriod))];

    private readonly AlignedFloats _partial = new(Planes * BatchCells * WideLanes.Count);
    private readonly int _antennas;
    private readonly float[] _cells;
    private readonly float[] _metric = new float[2 * BatchCells];

    public PreambleDetector(int antennas, int phases)
    {
        _antennas = antennas;
        _cells = new float[antennas * Planes * Stride];
        NoiseVariance = 1f / ((SpanCells - LagCells) * UsedSamples * phases * antennas);
    }

    /// <summary>The mean of |metric|² in white noise.</summary>
    public float NoiseVariance { get; }

    /// <summary>
    /// For each cell of the last batch, the metric of a preamble that ends with it. Its size is the share of the power
    /// that repeats, and its phase the carrier's turn in six slots.
    /// </summary>
    public ComplexRow Metric => new(ref _metric[0], ref _metric[BatchCells]);

    /// <summary>Begins a stream at position 0. The samples before it are padding, of which only the DC counts.</summary>
    public void Start(SamplePlanes samples)
    {
        Process(samples, -BatchCells * CellSamples);
        for (int antenna = 0; antenna < _antennas; antenna++)
            Array.Clear(_cells, antenna * Planes * Stride, SumRe * Stride);
    }

    /// <summary>Takes the batch of cells that starts at <paramref name="position"/>.</summary>
    public void Process(SamplePlanes samples, long position)
    {
        Array.Clear(_metric);
        for (int antenna = 0; antenna < _antennas; antenna++)
        {
            Span<float> cells = _cells.AsSpan(antenna * Planes * Stride, Planes * Stride);
            for (int plane = 0; plane < Planes; plane++)
                cells.Slice(plane * Stride + BatchCells, History).CopyTo(cells[(plane * Stride)..]);

            if (WideLanes.IsSupported)
                Process<WideLanes>(samples, antenna, position, cells);
            else
                Process<NativeLanes>(samples, antenna, position, cells);
        }
    }

    private void Process<T>(SamplePlanes samples, int antenna, long position, Span<float> cells)
        where T : struct, ILanes<T>
    {
        Correlate<T>(samples, antenna, position, cells);
        RemoveMeans(cells, 1f / (UsedSamples * samples.Phases));
        AddMetric<T>(cells);
    }

    // For each cell: Σ x[n]·x*[n − lag], Σ |x[n]|² and Σ x[n]. Each is first a vector of partial sums.
    private void Correlate<T>(SamplePlanes samples, int antenna, long position, Span<float> cells)
        where T : struct, ILanes<T>
    {
        nint plane = BatchCells * T.Count, phaseStride = samples.PhaseStride, phases = samples.Phases;
        ref float partial = ref _partial.Slice(0, Planes * BatchCells * T.Count)[0];
        ComplexRow row = samples.Row(antenna, 0, position - Preamble.Lag, Preamble.Lag + BatchCells * CellSamples);
        for (nint cell = 0; cell < BatchCells; cell++)
        {
            T productRe = default, crossA = default, crossB = default, energy = default, sumRe = default, sumIm = default;
            for (nint phase = 0, first = cell * CellSamples; phase < phases; phase++, first += phaseStride)
            {
                for (nint n = first; n < first + UsedSamples; n += T.Count)
                {
                    ComplexLanes<T> old = ComplexLanes<T>.Load(row, n), x = ComplexLanes<T>.Load(row, n + Preamble.Lag);
                    productRe += T.MultiplyAdd(x.Re, old.Re, x.Im * old.Im);
                    crossA = T.MultiplyAdd(x.Im, old.Re, crossA);
                    crossB = T.MultiplyAdd(x.Re, old.Im, crossB);
                    energy = x.AddPowerTo(energy);
                    sumRe += x.Re;
                    sumIm += x.Im;
                }
            }

            productRe.Store(ref partial, ProductRe * plane + cell * T.Count);
            (crossA - crossB).Store(ref partial, ProductIm * plane + cell * T.Count);
            energy.Store(ref partial, Energy * plane + cell * T.Count);
            sumRe.Store(ref partial, SumRe * plane + cell * T.Count);
            sumIm.Store(ref partial, SumIm * plane + cell * T.Count);
        }

        // Adding neighbours halves each vector, until one number is left for each cell.
        for (nint length = Planes * plane / 2; length >= Planes * BatchCells; length /= 2)
        {
            for (nint i = 0; i < length; i += T.Count)
            {
                (T even, T odd) = T.Unzip(T.Load(ref partial, 2 * i), T.Load(ref partial, 2 * i + T.Count));
                (even + odd).Store(ref partial, i);
            }
        }

        for (int i = 0; i < Planes; i++)
            _partial.Slice(i * BatchCells, BatchCells).CopyTo(cells[(i * Stride + History)..]);
    }

    private static void RemoveMeans(Span<float> cells, float perSample)
    {
        ComplexRow products = Pair(cells, ProductRe), sums = Pair(cells, SumRe);
        var energy = new RealRow(cells[(Energy * Stride)..]);
        for (int i = History; i < History + BatchCells; i += ComplexVector.Count)
        {
            ComplexVector mean = sums[i] * perSample;
            products[i] -= mean.TimesConjugate(sums[i - LagCells]);

            // A trace of the DC stays, so that rounding in the subtraction never looks like a signal.
            energy[i] -= mean.Dot(sums[i]) * (1 - 1e-5f);
        }
    }

    private void AddMetric<T>(Span<float> cells)
        where T : struct, ILanes<T>
    {
        // The products and energies of the slot that starts at each cell.
        Span<float> slots = _partial.Slice(0, Planes * Stride);
        ref float single = ref cells[0], energies = ref slots[Energy * Stride];
        for (nint i = 0; i < (Energy + 1) * Stride; i += T.Count)
            (T.Load(ref single, i) + T.Load(ref single, i + 1) + T.Load(ref single, i + 2)).Store(ref slots[0], i);

        ComplexRow products = Pair(slots, ProductRe), metric = Metric;
        ComplexRow sums = new(ref slots[SumRe * Stride + WideLanes.Count], ref slots[SumIm * Stride]);
        RealRow totals = new(slots[(SumIm * Stride + BatchCells)..]);
        float[] signs = Signs;
        for (nint first = 0; first < BatchCells; first += T.Count)
        {
            ComplexLanes<T> sum = default;
            T energy = default;
            for (nint slot = 0, i = first; slot < signs.Length; slot++, i += CellsPerSlot)
            {
                sum += ComplexLanes<T>.Load(products, i + LagCells) * T.Broadcast(signs[slot]);
                energy += T.Load(ref energies, i + LagCells) + T.Load(ref energies, i);
            }

            sum.Store(sums, first);
            energy.Store(ref totals.At(0), first);
        }

        for (int first = 0; first < BatchCells; first += ComplexVector.Count)
            metric[first] += sums[first] * (new Vector<float>(2f / _antennas) / Vector.MaxNative(totals[first], new Vector<float>(1e-35f)));
    }

    private static ComplexRow Pair(Span<float> cells, int plane) => new(ref cells[plane * Stride], ref cells[(plane + 1) * Stride]);
}
