using Uwb.Sdr.Lab.Plots;

namespace Uwb.Sdr.Lab.Experiments;

/// <summary>An error rate at rising SNRs, and what can be read off it.</summary>
internal sealed record ErrorCurve(IReadOnlyList<CurvePoint> Points)
{
    // How far past the last point an upper bound is extrapolated.
    private const double MaxCarriedDb = 4;

    public Curve As(string label) => new(label, Points);

    /// <summary>How much less SNR this curve needs than another.</summary>
    public Estimate GainOver(ErrorCurve other, double rate) => other.SnrAt(rate) - SnrAt(rate);

    /// <summary>The SNR that takes the rate down from <paramref name="rate"/> to a tenth of it.</summary>
    public Estimate Slope(double rate) => (SnrAt(rate / 10) - SnrAt(rate)) with { Unit = "dB/decade" };

    /// <summary>The rate at one of the SNRs measured. Past the last, that point's rate is a bound.</summary>
    public Estimate RateAt(double snrDb)
    {
        CurvePoint point = Points.Last(point => point.X <= snrDb);
        double high = point.High ?? point.Rate;
        bool isMeasured = point.X == snrDb && point.Rate > 0;
        return isMeasured ? new(point.Rate, point.Low ?? point.Rate, high, "") : new(double.NaN, 0, high, "");
    }

    /// <summary>The least ratio of this rate to another's, over the SNRs above a limit at which both saw errors.</summary>
    public Estimate LeastRatioTo(ErrorCurve other, double aboveDb)
    {
        IEnumerable<double> Snrs(ErrorCurve curve) =>
            curve.Points.Where(point => point.X > aboveDb && point.Rate > 0).Select(point => point.X);
        Estimate[] ratios = [.. Snrs(this).Intersect(Snrs(other)).Select(snrDb => RateAt(snrDb) / other.RateAt(snrDb))];
        return ratios.Length > 0 ? Estimate.Least(ratios) : new(double.NaN, 0, double.PositiveInfinity, "×");
    }

    /// <summary>
    /// Where the curve first falls to a rate, taking its logarithm as straight between points. The interval is where
    /// the points' own bounds do.
    /// </summary>
    public Estimate SnrAt(double rate)
    {
        double low = Crossing(point => point.Low ?? point.Rate, rate) ?? Points[^1].X;
        if (Crossing(point => point.Rate, rate) is not double snr)
            return new(double.NaN, low, double.PositiveInfinity, "dB");
        if (double.IsNegativeInfinity(snr))
            return new(double.NaN, snr, Points[0].X, "dB");

        double high = Crossing(point => point.High ?? point.Rate, rate) ?? ExtrapolatedHigh(rate);
        return new(snr, Math.Min(low, snr), Math.Max(high, snr), "dB");
    }

    // How fast the logarithm falls over the last two steps.
    private static double Fall((double X, double Value)[] points)
    {
        if (points.TakeLast(3).ToArray() is not [var first, .., var last])
            return 0;
        return Math.Log(first.Value / last.Value) / (last.X - first.X);
    }

    // A curve ends soon after it passes its floor, often before its upper bound has. That bound is carried on at the
    // curve's own slope, unless the curve has flattened so much that it may never get there.
    private double ExtrapolatedHigh(double rate)
    {
        CurvePoint last = Points.Last(point => point.Rate > 0);
        double fall = Fall([.. Points.Where(point => point.Rate > 0).Select(point => (point.X, point.Rate))]);
        double furtherDb = Math.Log((last.High ?? last.Rate) / rate) / fall;
        return fall > 0 && furtherDb <= MaxCarriedDb ? last.X + furtherDb : double.PositiveInfinity;
    }

    // With nothing at the next point, the slope so far is all there is to go by.
    private double? Crossing(Func<CurvePoint, double> valueOf, double rate)
    {
        (double X, double Value)[] above =
            [.. Points.Select(point => (point.X, Value: valueOf(point))).TakeWhile(point => point.Value > rate)];
        if (above.Length == 0)
            return double.NegativeInfinity;
        if (above.Length == Points.Count)
            return null;
        CurvePoint next = Points[above.Length];
        double fall = valueOf(next) > 0 ? Fall([above[^1], (next.X, valueOf(next))]) : Fall(above);
        return fall > 0 ? Math.Min(above[^1].X + Math.Log(above[^1].Value / rate) / fall, next.X) : next.X;
    }
}
