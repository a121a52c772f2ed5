using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// The first stage of synchronisation. It correlates the stream with itself six slots earlier, in cells of a third of a slot, and
/// sums the slots under the preamble's signs. Each cell has its own mean removed, and each slot of each antenna is divided by its own
/// energy. So DC, level and hopping make no difference, and an impulse or a loud frame next door spoils only the slots that it touches.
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
    private const int Stride = 528, History = 64;

    // The planes of each antenna.
    private const int ProductRe = 0, ProductIm = 1, Energy = 2, SumRe = 3, SumIm = 4, Planes = 5;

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
        nint plane = BatchCells * T.Count, phaseStride = samples.PhaseStride, phaseCount = phases;
        ref float partial = ref _partial.Slice(0, Planes * BatchCells * T.Count)[0];
        ComplexRow row = samples.Row(antenna, 0, position - Preamble.Lag, Preamble.Lag + BatchCells * CellSamples);
        for (nint cell = 0; cell < BatchCells; cell++)
        {
            T productRe = default, crossA = default, crossB = default, energy = default, sumRe = default, sumIm = default;
            for (nint phase = 0, first = cell * CellSamples; phase < phaseCount; phase++, first += phaseStride)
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
        ComplexRow products = Pair(ref cells, ProductRe), sums = Pair(ref cells, SumRe);
        T perSample = T.Broadcast(1f / (UsedSamples * phases));
        for (nint i = 0; i < BatchCells; i += T.Count)
        {
            ComplexLanes<T> sum = ComplexLanes<T>.Load(sums, i), mean = sum * perSample;
            (ComplexLanes<T>.Load(products, i) - mean.TimesConjugate(ComplexLanes<T>.Load(sums, i - LagCells))).Store(products, i);

            // A trace of the DC stays, so that rounding in the subtraction never looks like a signal.
            T dcEnergy = mean.TimesConjugate(sum).Re * T.Broadcast(1 - 1e-5f);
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
            var product = new ComplexLanes<T>(Slot<T>(ref cells, ProductRe * Stride + i), Slot<T>(ref cells, ProductIm * Stride + i));
            T energy = Slot<T>(ref cells, Energy * Stride + i) + Slot<T>(ref cells, Energy * Stride + i - LagCells);
            (ComplexLanes<T>.Load(slots, i) + product * (share / T.Max(energy, T.Broadcast(1e-35f)))).Store(slots, i);
        }
    }

    private void SumSlots<T>(ComplexRow slots)
        where T : struct, ILanes<T>
    {
        float[] signs = Signs;
        for (nint first = 0; first < BatchCells; first += T.Count)
        {
            ComplexLanes<T> even = default, odd = default;
            for (nint slot = 0, i = first - CellsPerSlot * (signs.Length - 1); slot < signs.Length; slot += 2, i += 2 * CellsPerSlot)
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
