namespace Uwb.Sdr.Lab;

/// <summary>An error rate at rising SNRs, and what can be read off it.</summary>
internal sealed record ErrorCurve(IReadOnlyList<CurvePoint> Points)
{
    public Curve As(string label) => new(label, Points);

    /// <summary>How much less SNR this curve needs than another.</summary>
    public Estimate GainOver(ErrorCurve other, double rate) => other.SnrAt(rate) - SnrAt(rate);

    /// <summary>The SNR that takes the rate down from <paramref name="rate"/> to a tenth of it.</summary>
    public Estimate Slope(double rate) => (SnrAt(rate / 10) - SnrAt(rate)) with { Unit = "dB/decade" };

    /// <summary>The rate at one of the SNRs measured. Past the last, that point's rate is a bound.</summary>
    public Estimate RateAt(double snrDb)
    {
        CurvePoint point = Points.Last(point => point.X <= snrDb);
        return point.X == snrDb && point.Rate > 0 ? new(point.Rate, point.Low ?? point.Rate, point.High ?? point.Rate, "") : new(double.NaN, 0, point.High ?? point.Rate, "");
    }

    /// <summary>Where the curve first falls to a rate, taking its logarithm as straight between points. Their intervals carry over by its slope.</summary>
    public Estimate SnrAt(double rate)
    {
        int index = Points.TakeWhile(point => point.Rate > rate).Count();
        if (index == 0 || index == Points.Count)
            return index == 0 ? new(double.NaN, double.NegativeInfinity, Points[0].X, "dB") : new(double.NaN, Points[^1].X, double.PositiveInfinity, "dB");

        CurvePoint above = Points[index - 1], below = Points[index];
        double step = below.X - above.X;
        if (below.Rate == 0)
        {
            // With no error at the next point, the slope so far is all there is to go by.
            double fall = index > 1 ? Math.Log(Points[index - 2].Rate / above.Rate) / (above.X - Points[index - 2].X) : 0;
            return new(above.X + Math.Min(fall > 0 ? Math.Log(above.Rate / rate) / fall : step, step), above.X - step / 2, below.X + step, "dB");
        }

        double drop = Math.Log(above.Rate / below.Rate), share = Math.Log(above.Rate / rate) / drop, snr = above.X + share * step;
        double Reach(Func<CurvePoint, double?> bound) =>
            step / drop * double.Lerp(Math.Log((bound(above) ?? above.Rate) / above.Rate), Math.Log((bound(below) ?? below.Rate) / below.Rate), share);
        return new(snr, snr + Reach(point => point.Low), snr + Reach(point => point.High), "dB");
    }
}
