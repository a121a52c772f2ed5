using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;

namespace Uwb.Sdr.Lab.Plots;

/// <summary>
/// Draws error rates against SNR or SIR on a logarithmic axis. Colours, markers and dashes all differ, so it also reads
/// in grey.
/// </summary>
internal static class CurvePlot
{
    private const int Width = 900;
    private const int Height = 620;
    private const int PngScale = 2;
    private const int LegendRowsInside = 5;

    // Okabe and Ito's colours, which stay distinct to colour-blind readers.
    private static readonly string[] Colours = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9"];

    private static readonly MarkerShape[] Markers =
    [
        MarkerShape.FilledCircle, MarkerShape.FilledSquare, MarkerShape.FilledTriangleUp, MarkerShape.FilledDiamond,
        MarkerShape.FilledTriangleDown, MarkerShape.OpenCircle, MarkerShape.OpenSquare, MarkerShape.OpenTriangleUp,
        MarkerShape.OpenDiamond, MarkerShape.OpenTriangleDown,
    ];

    private static readonly LinePattern[] Patterns = [LinePattern.Solid, LinePattern.DenselyDashed, LinePattern.Dotted, LinePattern.Dashed];

    public static bool HasFonts => SkiaSharp.SKFontManager.Default.FontFamilyCount > 0;

    public static Color Colour(int index) => Color.FromHex(Colours[index % Colours.Length]);

    /// <summary>Writes SVG if the path ends in .svg, else PNG. A rate of zero has no place on the axis and is left out.</summary>
    public static void Save(
        string path, string title, string rateName, IReadOnlyList<Curve> curves, int? lowestDecade = null, SweepAxis axis = SweepAxis.Snr)
    {
        using var plot = new Plot();
        foreach ((int index, Curve curve) in curves.Index())
        {
            Curve withErrors = curve with { Points = [.. curve.Points.Where(point => point.Rate > 0)] };
            Draw(plot, withErrors, index, x => x, rate => Math.Log10(Math.Max(rate, 1e-16)));
        }

        CurvePoint[] points = [.. curves.SelectMany(curve => curve.Points)];
        double lowest = points.Where(point => point.Rate > 0).Select(point => point.Rate).DefaultIfEmpty(0.01).Min();
        int bottom = (int)Math.Clamp(Math.Floor(Math.Log10(lowest) - 0.05), lowestDecade ?? -15, -1);
        double left = points.Min(point => point.X);
        double right = points.Max(point => point.X);
        double margin = Math.Max(0.02 * (right - left), 0.1);
        plot.Axes.SetLimits(left - margin, right + margin, bottom, 0.05);
        plot.Axes.Left.TickGenerator = Decades(bottom);
        plot.Grid.YAxisStyle.MinorLineStyle.Color = Colors.Black.WithAlpha(0.06);
        plot.Grid.YAxisStyle.MinorLineStyle.Width = 1;
        Label(plot, title, axis.Label(), rateName, legendInside: curves.Count <= LegendRowsInside);
        Write(plot, path);
    }

    /// <summary>Frame loss on a plain axis, where a receiver that loses nothing still shows.</summary>
    public static void SaveLossBySir(string path, string title, IReadOnlyList<Curve> curves)
    {
        using var plot = new Plot();
        foreach ((int index, Curve curve) in curves.Index())
            Draw(plot, curve, index, x => x, rate => 100 * rate);
        double[] sirs = [.. curves.SelectMany(curve => curve.Points).Select(point => point.X)];
        plot.Axes.SetLimits(sirs.Min() - 1, sirs.Max() + 1, -2, 102);
        plot.Axes.Bottom.TickGenerator = new NumericFixedInterval(10);
        Label(plot, title, SweepAxis.Sir.Label(), "Frame loss (%)", legendInside: false);
        Write(plot, path);
    }

    /// <summary>Throughput, on a plain axis, against Doppler on a logarithmic one.</summary>
    public static void SaveThroughput(string path, string title, IReadOnlyList<Curve> curves)
    {
        using var plot = new Plot();
        foreach ((int index, Curve curve) in curves.Index())
            Draw(plot, curve, index, Math.Log10, rate => rate);
        double[] hertz = [.. curves[0].Points.Select(point => point.X)];
        double[] decades = [.. hertz.Select(Math.Log10)];
        string[] kilohertz = [.. hertz.Select(value => FormattableString.Invariant($"{value / 1e3:G3}"))];
        double highest = curves.SelectMany(curve => curve.Points).Max(point => point.Rate);
        plot.Axes.SetLimits(decades[0] - 0.05, decades[^1] + 0.05, 0, 1.05 * highest + 1);
        plot.Axes.Bottom.TickGenerator = new NumericManual(decades, kilohertz);
        Label(plot, title, "Greatest Doppler shift (kHz)", "Delivered (Mbit/s)", legendInside: false);
        Write(plot, path);
    }

    /// <summary>A power-delay profile, with its taps so many nanoseconds apart and its strongest at no delay.</summary>
    public static void SaveProfile(string path, string title, double stepNs, double[] powersDb)
    {
        const double FloorDb = -45;
        using var plot = new Plot();
        int strongest = Array.IndexOf(powersDb, powersDb.Max());
        double[] delays = [.. powersDb.Select((_, tap) => (tap - strongest) * stepNs)];
        plot.Add.ScatterLine(delays, powersDb, Colour(0)).LineWidth = 1.8f;
        plot.Axes.SetLimits(delays[0], delays[^1], FloorDb, 2);
        Label(plot, title, "Delay (ns)", "Mean power (dB)", legendInside: true);
        Write(plot, path);
    }

    private static void Write(Plot plot, string path)
    {
        if (path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase))
        {
            plot.SaveSvg(path, Width, Height);
            return;
        }

        plot.ScaleFactor = PngScale;
        plot.SavePng(path, PngScale * Width, PngScale * Height);
    }

    private static void Draw(Plot plot, Curve curve, int index, Func<double, double> x, Func<double, double> y)
    {
        Color colour = Colour(curve.Look?.Colour ?? index);
        foreach (CurvePoint point in curve.Points)
        {
            if (point is not { Low: double low, High: double high and > 0 })
                continue;
            LinePlot bar = plot.Add.Line(x(point.X), y(low), x(point.X), y(high));
            bar.Color = colour.WithAlpha(0.6);
            bar.LineWidth = 1.2f;
        }

        double[] xs = [.. curve.Points.Select(point => x(point.X))];
        double[] ys = [.. curve.Points.Select(point => y(point.Rate))];
        Scatter line = plot.Add.Scatter(xs, ys, colour);
        line.LegendText = curve.Points.Count > 0 ? curve.Label : $"{curve.Label} (no errors)";
        line.LineWidth = 1.8f;
        line.MarkerSize = curve.Look is null ? 8 : 6;
        line.MarkerShape = Markers[(curve.Look?.Line ?? index) % Markers.Length];
        line.MarkerLineWidth = 1.5f;
        int pattern = curve.Look?.Line ?? index / Colours.Length;
        line.LinePattern = Patterns[pattern % Patterns.Length];
    }

    private static NumericManual Decades(int bottom)
    {
        var ticks = new NumericManual();
        for (int decade = bottom; decade <= 0; decade++)
        {
            string exponent = string.Concat($"{-decade}".Select(digit => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit - '0']));
            ticks.AddMajor(decade, decade == 0 ? "1" : $"10⁻{exponent}");
            if (decade == 0)
                break;
            for (int step = 2; step < 10; step++)
                ticks.AddMinor(decade + Math.Log10(step));
        }

        return ticks;
    }

    private static void Label(Plot plot, string title, string xName, string rateName, bool legendInside)
    {
        plot.Grid.MajorLineColor = Colors.Black.WithAlpha(0.16);
        plot.Title(title, size: 17);
        plot.XLabel(xName, size: 17);
        plot.YLabel(rateName, size: 17);
        plot.Axes.Title.Label.Bold = false;
        plot.Axes.Bottom.Label.Bold = false;
        plot.Axes.Left.Label.Bold = false;
        plot.Axes.Bottom.TickLabelStyle.FontSize = 15;
        plot.Axes.Left.TickLabelStyle.FontSize = 15;
        plot.Legend.FontSize = 14;
        plot.Legend.ShadowColor = Colors.Transparent;
        if (legendInside)
            plot.ShowLegend(Alignment.LowerLeft);
        else
            plot.ShowLegend(Edge.Right);
    }
}
