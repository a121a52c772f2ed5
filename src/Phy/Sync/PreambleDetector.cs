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
                Correlate<WideLanes>(samples, antenna, position, cells);
            else
                Correlate<NativeLanes>(samples, antenna, position, cells);
            RemoveMeans(cells, 1f / (UsedSamples * samples.Phases));
            AddMetric(cells);
        }
    }

    // For each cell: Σ x[n]·x*[n − lag], Σ |x[n]|² and Σ x[n].
    private static void Correlate<T>(SamplePlanes samples, int antenna, long position, Span<float> cells)
        where T : struct, ILanes<T>
    {
        for (int plane = 0; plane < Planes; plane++)
            cells.Slice(plane * Stride + History, BatchCells).Clear();

        for (int phase = 0; phase < samples.Phases; phase++)
        {
            ComplexRow row = samples.Row(antenna, phase, position - Preamble.Lag, Preamble.Lag + BatchCells * CellSamples);
            for (int cell = 0; cell < BatchCells; cell++)
            {
                T productRe = default, crossA = default, crossB = default, energy = default, sumRe = default, sumIm = default;
                ComplexRow early = row.From(cell * CellSamples);
                for (nint n = 0; n < UsedSamples; n += T.Count)
                {
                    ComplexLanes<T> old = ComplexLanes<T>.Load(early, n), x = ComplexLanes<T>.Load(early, n + Preamble.Lag);
                    productRe = T.MultiplyAdd(x.Re, old.Re, T.MultiplyAdd(x.Im, old.Im, productRe));
                    crossA = T.MultiplyAdd(x.Im, old.Re, crossA);
                    crossB = T.MultiplyAdd(x.Re, old.Im, crossB);
                    energy = T.MultiplyAdd(x.Re, x.Re, T.MultiplyAdd(x.Im, x.Im, energy));
                    sumRe += x.Re;
                    sumIm += x.Im;
                }

                var output = new RealRow(cells[(History + cell)..]);
                output.At(ProductRe * Stride) += productRe.Sum();
                output.At(ProductIm * Stride) += (crossA - crossB).Sum();
                output.At(Energy * Stride) += energy.Sum();
                output.At(SumRe * Stride) += sumRe.Sum();
                output.At(SumIm * Stride) += sumIm.Sum();
            }
        }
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

    private void AddMetric(Span<float> cells)
    {
        ComplexRow products = Pair(cells, ProductRe), metric = Metric;
        var energies = new RealRow(cells[(Energy * Stride)..]);
        for (int first = 0; first < BatchCells; first += ComplexVector.Count)
        {
            ComplexVector sum = default;
            Vector<float> energy = default;
            for (int slot = Waveform.HopPeriod; slot < FrameLayout.PreambleSlots; slot++)
            {
                int i = first + slot * CellsPerSlot, old = i - LagCells;
                sum += (products[i] + products[i + 1] + products[i + 2]) * (Preamble.Sign(slot) * Preamble.Sign(slot - Waveform.HopPeriod));
                energy += energies[i] + energies[i + 1] + energies[i + 2] + (energies[old] + energies[old + 1] + energies[old + 2]);
            }

            metric[first] += sum * (new Vector<float>(2f / _antennas) / Vector.MaxNative(energy, new Vector<float>(1e-35f)));
        }
    }

    private static ComplexRow Pair(Span<float> cells, int plane) => new(ref cells[plane * Stride], ref cells[(plane + 1) * Stride]);
}
