using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// The first stage of synchronisation. It correlates the stream with itself six slots earlier, in cells of a third of a
/// slot, and sums the slots under the preamble's signs. Each cell has its own mean removed, and each slot of each antenna
/// is divided by its own energy. So DC, level and hopping make no difference, and an impulse or a loud frame next door
/// spoils only the slots that it touches.
/// <para>
/// It takes samples and gives a metric for each cell. This is textbook delay-and-correlate detection with our own
/// normalisation: the mean over slots and antennas of sign·2·Σ x[n]·x*[n − lag] / Σ (|x[n]|² + |x[n − lag]|²).
/// </para>
/// </summary>
internal sealed class PreambleDetector(int antennas, int phases)
{
    public const int CellSamples = Numerology.SlotSamples / CellsPerSlot;
    public const int BatchCells = 16;

    /// <summary>The cells that a preamble spans.</summary>
    public const int SpanCells = FrameLayout.PreambleSlots * CellsPerSlot;

    private const int CellsPerSlot = 3;
    private const int LagCells = Waveform.HopPeriod * CellsPerSlot;

    // Whole vectors of each cell's 55 samples.
    private const int UsedSamples = 48;

    // Each plane holds a value for each of so many cells, and keeps the last few when it is full.
    private const int Stride = 528;
    private const int History = 64;

    // The planes of each antenna.
    private const int ProductRe = 0;
    private const int ProductIm = 1;
    private const int Energy = 2;
    private const int SumRe = 3;
    private const int SumIm = 4;
    private const int Planes = 5;

    // A trace of the DC's energy stays, so that rounding in the subtraction never looks like a signal.
    private const float RemovedDcShare = 1 - 1e-5f;

    // Each slot's sign times that of the slot six later.
    private static readonly float[] Signs =
    [
        .. Enumerable.Range(0, FrameLayout.PreambleSlots - Waveform.HopPeriod)
            .Select(slot => (float)Preamble.Sign(slot) * Preamble.Sign(slot + Waveform.HopPeriod)),
    ];

    private readonly AlignedFloats _partial = new(Planes * BatchCells * WideLanes.Count);

    // The antennas' planes, and then the I and Q of the normalised correlation of the slot that ends with each cell.
    private readonly AlignedFloats _cells = new((antennas * Planes + 2) * Stride);
    private readonly float[] _metric = new float[2 * BatchCells];
    private AntennaSet _antennas = AntennaSet.All(antennas);
    private int _next = History;

    /// <summary>The mean of |metric|² in white noise.</summary>
    public float NoiseVariance => 1f / ((SpanCells - LagCells) * UsedSamples * phases * _antennas.Count);

    /// <summary>
    /// For each cell of the last batch, the metric of a preamble that ends with it. Its size is the share of the power
    /// that repeats, and its phase the carrier's turn in six slots. It depends on the 72 cells of that preamble alone.
    /// </summary>
    public ComplexRow Metric => new(ref _metric[0], ref _metric[BatchCells]);

    /// <summary>Begins afresh, with some of the antennas.</summary>
    public void Restart(AntennaSet heard)
    {
        _antennas = heard;
        _next = History;
    }

    /// <summary>Takes the batch of cells that starts at <paramref name="position"/>.</summary>
    public void Process(SamplePlanes samples, long position)
    {
        if (_next == Stride)
            Slide();
        if (WideLanes.IsSupported)
            Process<WideLanes>(samples, position);
        else
            Process<NativeLanes>(samples, position);
        _next += BatchCells;
    }

    private ref float Plane(int plane) => ref _cells.Slice(plane * Stride, Stride)[_next];

    private void Slide()
    {
        for (int plane = 0; plane < antennas * Planes + 2; plane++)
            _cells.Slice((plane + 1) * Stride - History, History).CopyTo(_cells.Slice(plane * Stride, History));
        _next = History;
    }

    private void Process<T>(SamplePlanes samples, long position)
        where T : struct, ILanes<T>
    {
        var slots = new ComplexRow(ref Plane(antennas * Planes), ref Plane(antennas * Planes + 1));
        slots.Clear(BatchCells);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            if (!_antennas.Has(antenna))
                continue;

            ref float cells = ref Plane(antenna * Planes);
            Correlate<T>(samples, antenna, position, ref cells);
            RemoveMeans<T>(ref cells);
            AddSlots<T>(ref cells, slots);
        }

        SumSlots<T>(slots);
    }

    // For each cell: Σ x[n]·x*[n − lag], Σ |x[n]|² and Σ x[n]. Each is first a vector of partial sums.
    private void Correlate<T>(SamplePlanes samples, int antenna, long position, ref float cells)
        where T : struct, ILanes<T>
    {
        nint plane = BatchCells * T.Count;
        nint phaseStride = samples.PhaseStride;
        nint phaseCount = phases;
        ref float partial = ref _partial.Slice(0, Planes * BatchCells * T.Count)[0];
        ComplexRow row = samples.Row(antenna, 0, position - Preamble.Lag, Preamble.Lag + BatchCells * CellSamples);
        for (nint cell = 0; cell < BatchCells; cell++)
        {
            T productRe = default;
            T crossA = default;
            T crossB = default;
            T energy = default;
            T sumRe = default;
            T sumIm = default;
            nint first = cell * CellSamples;
            for (nint phase = 0; phase < phaseCount; phase++, first += phaseStride)
            {
                for (nint n = first; n < first + UsedSamples; n += T.Count)
                {
                    ComplexLanes<T> old = ComplexLanes<T>.Load(row, n);
                    ComplexLanes<T> x = ComplexLanes<T>.Load(row, n + Preamble.Lag);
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

        T.SumEach(ref partial, Planes * BatchCells);
        for (nint kind = 0; kind < Planes; kind++)
        {
            for (nint i = 0; i < BatchCells; i += T.Count)
                T.Load(ref partial, kind * BatchCells + i).Store(ref cells, kind * Stride + i);
        }
    }

    private void RemoveMeans<T>(ref float cells)
        where T : struct, ILanes<T>
    {
        ComplexRow products = Pair(ref cells, ProductRe);
        ComplexRow sums = Pair(ref cells, SumRe);
        T perSample = T.Broadcast(1f / (UsedSamples * phases));
        for (nint i = 0; i < BatchCells; i += T.Count)
        {
            ComplexLanes<T> sum = ComplexLanes<T>.Load(sums, i);
            ComplexLanes<T> mean = sum * perSample;
            ComplexLanes<T> dcProduct = mean.TimesConjugate(ComplexLanes<T>.Load(sums, i - LagCells));
            (ComplexLanes<T>.Load(products, i) - dcProduct).Store(products, i);

            T dcEnergy = mean.TimesConjugate(sum).Re * T.Broadcast(RemovedDcShare);
            (T.Load(ref cells, Energy * Stride + i) - dcEnergy).Store(ref cells, Energy * Stride + i);
        }
    }

    // Each slot's product, over the mean energy of the two slots in it.
    private void AddSlots<T>(ref float cells, ComplexRow slots)
        where T : struct, ILanes<T>
    {
        T share = T.Broadcast(2f / (_antennas.Count * Signs.Length));
        for (nint i = 0; i < BatchCells; i += T.Count)
        {
            T productRe = Slot<T>(ref cells, ProductRe * Stride + i);
            T productIm = Slot<T>(ref cells, ProductIm * Stride + i);
            var product = new ComplexLanes<T>(productRe, productIm);
            T energy = Slot<T>(ref cells, Energy * Stride + i) + Slot<T>(ref cells, Energy * Stride + i - LagCells);
            T scale = share / T.Max(energy, T.Broadcast(1e-35f));
            (ComplexLanes<T>.Load(slots, i) + product * scale).Store(slots, i);
        }
    }

    private void SumSlots<T>(ComplexRow slots)
        where T : struct, ILanes<T>
    {
        float[] signs = Signs;
        for (nint first = 0; first < BatchCells; first += T.Count)
        {
            ComplexLanes<T> even = default;
            ComplexLanes<T> odd = default;
            nint i = first - CellsPerSlot * (signs.Length - 1);
            for (nint slot = 0; slot < signs.Length; slot += 2, i += 2 * CellsPerSlot)
            {
                even += ComplexLanes<T>.Load(slots, i) * T.Broadcast(signs[slot]);
                odd += ComplexLanes<T>.Load(slots, i + CellsPerSlot) * T.Broadcast(signs[slot + 1]);
            }

            (even + odd).Store(Metric, first);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Slot<T>(ref float cells, nint last)
        where T : struct, ILanes<T> => T.Load(ref cells, last - 2) + T.Load(ref cells, last - 1) + T.Load(ref cells, last);

    private static ComplexRow Pair(ref float cells, int plane) =>
        new(ref Unsafe.Add(ref cells, plane * Stride), ref Unsafe.Add(ref cells, (plane + 1) * Stride));
}
