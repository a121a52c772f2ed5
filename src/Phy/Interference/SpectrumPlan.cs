using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Interference;

/// <summary>
/// The long transform in which interference is seen and removed. Its bins are an eighth of a tone wide. Only those about
/// the bands in use are kept, counted from the lowest, so everything outside them is filtered out at no cost.
/// </summary>
internal sealed class SpectrumPlan
{
    public const int BinsPerTone = 8;

    /// <summary>The bins in a cell, which is the unit in which local levels are measured.</summary>
    public const int CellBins = 16;

    // The mask passes the outermost guard tone at the largest carrier offset, and then falls gently, so that it hardly rings.
    private const double FlatTones = 65;
    private const double EdgeTones = 76;
    private const double DataTones = 56;

    // The mean square of Hann's window.
    private const double HannPower = 0.375;

    public SpectrumPlan(Waveform waveform)
    {
        Size = BinsPerTone * Numerology.FftSize * waveform.Oversample;
        IEnumerable<int> bands = Enumerable.Range(0, Numerology.Bands).Where(waveform.Visits);
        double[] centres = [.. bands.Select(band => (double)Numerology.FftSize * waveform.BandOffset(band))];
        FirstBin = Math.Max(Size / 2 + (int)(centres[0] - EdgeTones) * BinsPerTone, 0);
        Bins = Math.Min(Size / 2 + (int)(centres[^1] + EdgeTones) * BinsPerTone, Size) - FirstBin;
        Bands = centres.Length;

        double Distance(double bin) => centres.Min(centre => Math.Abs((FirstBin + bin - Size / 2) / BinsPerTone - centre));
        double Taper(int bin) => 0.5 + 0.5 * double.CosPi(Math.Clamp((Distance(bin) - FlatTones) / (EdgeTones - FlatTones), 0, 1));
        Mask = [.. Enumerable.Range(0, Bins).Select(bin => (float)Taper(bin))];
        DataCells = [.. Enumerable.Range(0, Cells).Where(cell => Distance((cell + 0.5) * CellBins) < DataTones)];
        Bandwidth = Mask.Sum(gain => gain * gain) / Size;
    }

    /// <summary>The stream samples in a block. Blocks overlap by half.</summary>
    public int Size { get; }

    /// <summary>The first bin kept, where bin 0 is the stream's lowest frequency.</summary>
    public int FirstBin { get; }

    /// <summary>The bins kept.</summary>
    public int Bins { get; }

    public int Cells => Bins / CellBins;

    /// <summary>The bands in use.</summary>
    public int Bands { get; }

    /// <summary>The gain on each bin kept.</summary>
    public float[] Mask { get; }

    /// <summary>The cells that lie among the data tones.</summary>
    public int[] DataCells { get; }

    /// <summary>The share of white noise that the mask passes.</summary>
    public float Bandwidth { get; }

    /// <summary>
    /// The power in a bin under Hann's window, of a signal in one band whose tones have unit power after a slot's
    /// transform.
    /// </summary>
    public double BinPowerOfTone => HannPower * Size * Size / (BinsPerTone * Numerology.FftSize * Numerology.SlotSamples);

    /// <summary>The mean of each cell of some powers.</summary>
    public void AverageCells(ReadOnlySpan<float> powers, Span<float> cells)
    {
        var row = new RealRow(ref MemoryMarshal.GetReference(powers[..Bins]));
        for (int cell = 0; cell < Cells; cell++)
        {
            Vector<float> sum = default;
            for (int i = 0; i < CellBins; i += Vector<float>.Count)
                sum += row[cell * CellBins + i];
            cells[cell] = Vector.Sum(sum) * (1f / CellBins);
        }
    }

    /// <summary>A quantile of some powers' cells among the data tones.</summary>
    public float QuantileInBand(ReadOnlySpan<float> powers, double share)
    {
        Span<float> cells = stackalloc float[Cells];
        Span<float> inBand = stackalloc float[DataCells.Length];
        AverageCells(powers, cells);
        for (int i = 0; i < inBand.Length; i++)
            inBand[i] = cells[DataCells[i]];
        return Quantile.Of(inBand, share);
    }
}
