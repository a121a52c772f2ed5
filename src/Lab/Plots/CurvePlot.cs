using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;

namespace Uwb.Sdr.Lab;

/// <summary>Draws error rates against SNR on a logarithmic axis. Colours, markers and dashes all differ, so it also reads in grey.</summary>
internal static class CurvePlot
{
    private const int Width = 900, Height = 620, PngScale = 2, LegendRowsInside = 5;

    // Okabe and Ito's colours, which stay distinct to colour-blind readers.
    private static readonly string[] Colours = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9"];

    private static readonly MarkerShape[] Markers =
    [
        MarkerShape.FilledCircle, MarkerShape.FilledSquare, MarkerShape.FilledTriangleUp, MarkerShape.FilledDiamond, MarkerShape.FilledTriangleDown,
        MarkerShape.OpenCircle, MarkerShape.OpenSquare, MarkerShape.OpenTriangleUp, MarkerShape.OpenDiamond, MarkerShape.OpenTriangleDown,
    ];

    public static bool HasFonts => SkiaSharp.SKFontManager.Default.FontFamilyCount > 0;

    public static Color Colour(int index) => Color.FromHex(Colours[index % Colours.Length]);

    /// <summary>Writes SVG if the path ends in .svg, else PNG. A rate of zero has no place on the axis and is left out.</summary>
    public static void Save(string path, string title, string rateName, IReadOnlyList<Curve> curves)
    {
        using var plot = new Plot();
        for (int i = 0; i < curves.Count; i++)
            Draw(plot, curves[i], i);

        CurvePoint[] points = [.. curves.SelectMany(curve => curve.Points)];
        double lowest = points.Where(point => point.Rate > 0).Select(point => point.Rate).DefaultIfEmpty(0.01).Min();
        int bottom = (int)Math.Clamp(Math.Floor(Math.Log10(lowest) - 0.05), -15, -1);
        double left = points.Min(point => point.SnrDb), right = points.Max(point => point.SnrDb), margin = Math.Max(0.02 * (right - left), 0.1);
        plot.Axes.SetLimits(left - margin, right + margin, bottom, 0.05);
        plot.Axes.Left.TickGenerator = Decades(bottom);
        plot.Grid.MajorLineColor = Colors.Black.WithAlpha(0.16);
        plot.Grid.YAxisStyle.MinorLineStyle.Color = Colors.Black.WithAlpha(0.06);
        plot.Grid.YAxisStyle.MinorLineStyle.Width = 1;
        Label(plot, title, rateName, legendInside: curves.Count <= LegendRowsInside);

        if (path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase))
        {
            plot.SaveSvg(path, Width, Height);
            return;
        }

        plot.ScaleFactor = PngScale;
        plot.SavePng(path, PngScale * Width, PngScale * Height);
    }

    private static void Draw(Plot plot, Curve curve, int index)
    {
        CurvePoint[] points = [.. curve.Points.Where(point => point.Rate > 0)];
        Color colour = Colour(index);
        foreach (CurvePoint point in points)
        {
            if (point is not { Low: double low, High: double high and > 0 })
                continue;
            LinePlot bar = plot.Add.Line(point.SnrDb, Math.Log10(Math.Max(low, 1e-16)), point.SnrDb, Math.Log10(high));
            (bar.Color, bar.LineWidth) = (colour.WithAlpha(0.6), 1.2f);
        }

        Scatter line = plot.Add.Scatter(points.Select(point => point.SnrDb).ToArray(), points.Select(point => Math.Log10(point.Rate)).ToArray(), colour);
        line.LegendText = points.Length > 0 ? curve.Label : $"{curve.Label} (no errors)";
        (line.LineWidth, line.MarkerSize, line.MarkerShape, line.MarkerLineWidth) = (1.8f, 8, Markers[index % Markers.Length], 1.5f);
        line.LinePattern = (index / Colours.Length % 3) switch { 0 => LinePattern.Solid, 1 => LinePattern.DenselyDashed, _ => LinePattern.Dotted };
    }

    private static NumericManual Decades(int bottom)
    {
        var ticks = new NumericManual();
        for (int decade = bottom; decade <= 0; decade++)
        {
            ticks.AddMajor(decade, decade == 0 ? "1" : "10⁻" + string.Concat($"{-decade}".Select(digit => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit - '0'])));
            for (int step = 2; step < 10 && decade < 0; step++)
                ticks.AddMinor(decade + Math.Log10(step));
        }

        return ticks;
    }

    private static void Label(Plot plot, string title, string rateName, bool legendInside)
    {
        plot.Title(title, size: 17);
        plot.XLabel("SNR (dB)", size: 17);
        plot.YLabel(rateName, size: 17);
        plot.Axes.Title.Label.Bold = plot.Axes.Bottom.Label.Bold = plot.Axes.Left.Label.Bold = false;
        plot.Axes.Bottom.TickLabelStyle.FontSize = plot.Axes.Left.TickLabelStyle.FontSize = 15;
        (plot.Legend.FontSize, plot.Legend.ShadowColor) = (14, Colors.Transparent);
        if (legendInside)
            plot.ShowLegend(Alignment.LowerLeft);
        else
            plot.ShowLegend(Edge.Right);
    }
}
