using ScottPlot;
using ScottPlot.Plottables;
using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Receiving;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Lab.Inspecting;

/// <summary>The pictures of an inspection, each as PNG bytes.</summary>
internal static class InspectionPlots
{
    private const int Wide = 1000;
    private const int High = 330;
    private const int Square = 330;
    private const double RangeDb = 45;

    public static byte[] Spectrogram(Spectrogram spectrogram, double sampleRateHz) => Draw(Wide, High, plot =>
    {
        double seconds = spectrogram.Samples / sampleRateHz;
        double edgeMhz = sampleRateHz / 2e6;
        (double scale, string unit) = TimeUnit(seconds);
        Heatmap map = plot.Add.Heatmap(spectrogram.Decibels(RangeDb, out _));
        map.Colormap = new ScottPlot.Colormaps.Viridis();
        map.Rectangle = new CoordinateRect(0, seconds * scale, -edgeMhz, edgeMhz);
        plot.Add.ColorBar(map).Label = "dB";
        plot.Axes.SetLimits(0, seconds * scale, -edgeMhz, edgeMhz);
        plot.HideGrid();
        return ($"Time ({unit})", "Frequency (MHz)");
    });

    public static byte[] Constellation(FrameDetail detail) => Draw(Square, Square, plot =>
    {
        double[] inPhase = [.. detail.Points.Select(point => point.Real)];
        double[] quadrature = [.. detail.Points.Select(point => point.Imaginary)];
        plot.Add.Markers(inPhase, quadrature, MarkerShape.FilledCircle, 3, CurvePlot.Colour(0).WithAlpha(0.5));
        plot.Axes.SetLimits(-2, 2, -2, 2);
        return ("I", "Q");
    });

    public static byte[] Channel(FrameDetail detail, Waveform waveform) => Draw(Wide - Square, Square, plot =>
    {
        foreach (ToneResponse response in detail.Channel.Where(response => Array.Exists(response.Gains, gain => gain != 0)))
        {
            double Megahertz(float tone) => (tone + Numerology.FftSize * waveform.BandOffset(response.Band)) * waveform.ToneSpacingHz / 1e6;
            double[] megahertz = [.. ToneMap.Tones.Take(Numerology.DataTones).Select(Megahertz)];
            double[] gainsDb = [.. response.Gains.Select(gain => 10 * Math.Log10(gain.Power() + 1e-30))];
            Scatter line = plot.Add.ScatterLine(megahertz, gainsDb, CurvePlot.Colour(response.Antenna));
            line.LineWidth = 1.5f;
            line.LegendText = response.Band == detail.Channel[0].Band ? $"antenna {response.Antenna}" : "";
        }

        plot.Axes.AutoScale();
        AxisLimits limits = plot.Axes.GetLimits();
        plot.Axes.SetLimitsY(Math.Min(limits.Bottom, limits.Top - 20), limits.Top + 2);
        plot.ShowLegend(Alignment.LowerRight);
        return ("Frequency (MHz)", "Gain (dB)");
    });

    /// <summary>A figure for each stretch of time that has frames.</summary>
    public static byte[] Timeline(
        Inspection inspection, string label, Func<TimeBin, double> figure, (double, double)? limits = null) => Draw(Wide, 240, plot =>
    {
        (double scale, string unit) = TimeUnit(inspection.Seconds);
        (int Index, TimeBin Item)[] bins = [.. inspection.Timeline.Index().Where(bin => bin.Item.Frames > 0)];
        double[] values = [.. bins.Select(bin => figure(bin.Item))];
        double[] times = [.. bins.Select(bin => (bin.Index + 0.5) / inspection.Timeline.Length * inspection.Seconds * scale)];
        plot.Add.Scatter(times, values, CurvePlot.Colour(limits is null ? 0 : 1));
        (double bottom, double top) = limits ?? (values.Min() - 2, values.Max() + 2);
        plot.Axes.SetLimits(0, inspection.Seconds * scale, bottom, top);
        return ($"Time ({unit})", label);
    });

    private static (double Scale, string Unit) TimeUnit(double seconds) => seconds switch
    {
        >= 1 => (1, "s"),
        >= 1e-3 => (1e3, "ms"),
        _ => (1e6, "µs"),
    };

    private static byte[] Draw(int width, int height, Func<Plot, (string X, string Y)> fill)
    {
        using var plot = new Plot();
        (string x, string y) = fill(plot);
        plot.XLabel(x, size: 14);
        plot.YLabel(y, size: 14);
        plot.Axes.Bottom.Label.Bold = false;
        plot.Axes.Left.Label.Bold = false;
        return plot.GetImageBytes(width, height, ImageFormat.Png);
    }
}
