using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Interference;

/// <summary>
/// Cuts narrow peaks out of one block's spectrum, on every antenna alike. It needs no other block, so it follows a tone
/// that drifts or hops. A peak must stand above the spectrum on both sides of it, which leaves wide sources to be nulled
/// and impulses to be blanked.
/// </summary>
internal sealed class ToneExciser(SpectrumPlan plan)
{
    // A cell holds a peak if its mean is this far above its surroundings. Fading alone seldom makes so sharp a rise.
    private const float PeakCell = 4.5f;

    // About a peak, bins are cut from this far above the surroundings.
    private const float PeakBin = 2.5f;

    private readonly LongRows _power = new(plan.Bins, 1);
    private readonly float[] _cells = new float[plan.Cells];
    private readonly float[] _surroundings = new float[plan.Cells];

    /// <summary>The cells that have held a peak since the last reset, summed over the blocks.</summary>
    public int Peaks { get; set; }

    /// <summary>Scales each antenna's row and cuts the peaks. Returns the mean power that is left on a data tone's bin.</summary>
    public float Apply(LongRows spectra, int firstRow, ReadOnlySpan<float> scales)
    {
        if (WideLanes.IsSupported)
            ScaleAndMeasure<WideLanes>(spectra, firstRow, scales);
        else
            ScaleAndMeasure<NativeLanes>(spectra, firstRow, scales);
        plan.AverageCells(_power.Real(0), _cells);

        // The cells next door may hold the peak's skirts, and one of the two beyond them another peak.
        for (int cell = 0; cell < _cells.Length; cell++)
        {
            float below = Math.Min(Cell(cell - 2), Cell(cell - 3));
            float above = Math.Min(Cell(cell + 2), Cell(cell + 3));
            _surroundings[cell] = Math.Max(below, above);
        }

        // Each cell is cut once: as a peak, or as the neighbour of one.
        int uncut = 0;
        for (int cell = 0; cell < _cells.Length; cell++)
        {
            bool isPeak = _cells[cell] > PeakCell * _surroundings[cell];
            if (!isPeak)
                continue;

            Peaks++;
            for (int near = Math.Max(cell - 1, uncut); near <= Math.Min(cell + 1, _cells.Length - 1); near++)
                Cut(spectra, firstRow, scales.Length, near, PeakBin * _surroundings[cell]);
            uncut = cell + 2;
        }

        float total = 0;
        foreach (int cell in plan.DataCells)
            total += Math.Min(_cells[cell], PeakCell * _surroundings[cell]);
        return total / plan.DataCells.Length;
    }

    private float Cell(int cell) => (uint)cell < (uint)_cells.Length ? _cells[cell] : 0;

    private void ScaleAndMeasure<T>(LongRows spectra, int firstRow, ReadOnlySpan<float> scales)
        where T : struct, ILanes<T>
    {
        ref float power = ref _power[0].Re;
        for (int antenna = 0; antenna < scales.Length; antenna++)
        {
            ComplexRow row = spectra[firstRow + antenna];
            T scale = T.Broadcast(scales[antenna]);
            for (nint i = 0, bins = plan.Bins; i < bins; i += T.Count)
            {
                ComplexLanes<T> x = ComplexLanes<T>.Load(row, i) * scale;
                x.Store(row, i);
                x.AddPowerTo(antenna == 0 ? default : T.Load(ref power, i)).Store(ref power, i);
            }
        }
    }

    // The power is smoothed over three bins, so that a peak's skirt is not passed wherever the signal happens to cancel it.
    private void Cut(LongRows spectra, int firstRow, int antennas, int cell, float limit)
    {
        RealRow power = _power[0].Real;
        RealRow below = _power[0].From(-1).Real;
        for (int i = cell * SpectrumPlan.CellBins; i < (cell + 1) * SpectrumPlan.CellBins; i += ComplexVector.Count)
        {
            Vector<float> smoothed = (below[i] + power[i + 1]) * 0.25f + power[i] * 0.5f + new Vector<float>(1e-30f);
            Vector<float> gain = Vector.MinNative(new Vector<float>(limit) / smoothed, Vector<float>.One);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                ComplexRow row = spectra[firstRow + antenna];
                row[i] *= gain * gain;
            }
        }
    }
}
