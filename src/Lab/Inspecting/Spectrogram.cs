using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Vectors;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Inspecting;

/// <summary>Power against frequency and time, summed over the channels, in a fixed number of columns however long the stream is.</summary>
internal sealed class Spectrogram(long samples, int columns, int transformsPerColumn = 32)
{
    public const int Bins = Numerology.FftSize;
    private static readonly float[] Hann =
        [.. Enumerable.Range(0, Bins).Select(n => (float)Math.Pow(Math.Sin(Math.PI * (n + 0.5) / Bins), 2))];

    private readonly double[,] _power = new double[Bins, columns];
    private readonly int[] _counts = new int[columns];
    private readonly RowGrid _work = new(2);
    private readonly long _stride = Math.Max(samples / columns / transformsPerColumn, Bins / 8);
    private float[] _scratch = [];
    private long _position;
    private long _next;

    public long Samples => samples;

    public void Add(SampleBlock block)
    {
        _next = Math.Max(_next, _position);
        while (_next + Bins <= _position + block.Count)
        {
            int column = (int)Math.Min((_next + Bins / 2.0) / samples * columns, columns - 1);
            _counts[column]++;
            for (int channel = 0; channel < block.Channels; channel++)
                Transform(block.ReadFloats(channel, (int)(_next - _position), Bins, ref _scratch), column);
            _next += _stride;
        }

        _position += block.Count;
    }

    /// <summary>Decibels against the strongest cell, with the highest frequency in row 0. An empty column repeats the one before.</summary>
    public double[,] Decibels(double rangeDb, out double peakDb)
    {
        double[,] cells = new double[Bins, columns];
        for (int i = 0; i < Bins * columns; i++)
        {
            (int row, int column) = Math.DivRem(i, columns);
            if (_counts[column] > 0)
                cells[row, column] = _power[ToneMap.Bin(Bins / 2 - 1 - row), column] / _counts[column];
            else if (column > 0)
                cells[row, column] = cells[row, column - 1];
        }

        double peak = double.Epsilon;
        foreach (double cell in cells)
            peak = Math.Max(peak, cell);
        peakDb = 10 * Math.Log10(peak);
        for (int i = 0; i < Bins * columns; i++)
            cells[i / columns, i % columns] = Math.Max(10 * Math.Log10(cells[i / columns, i % columns] / peak), -rangeDb);
        return cells;
    }

    private void Transform(ReadOnlySpan<float> values, int column)
    {
        for (int n = 0; n < Bins; n++)
            _work[0].Set(n, new System.Numerics.Complex(values[2 * n], values[2 * n + 1]) * Hann[n]);
        Fft128.Forward(_work[0], _work[1]);
        for (int bin = 0; bin < Bins; bin++)
        {
            double power = _work[1].Get(bin).Power();
            if (double.IsFinite(power))
                _power[bin, column] += power;
        }
    }
}
