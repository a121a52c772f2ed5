using static System.FormattableString;

namespace Uwb.Sdr.Lab.Experiments;

/// <summary>A measured quantity and its 95% interval. Where only one bound is known, the value is NaN.</summary>
internal readonly record struct Estimate(double Value, double Low, double High, string Unit)
{
    public static Estimate Exact(double value, string unit) => new(value, value, value, unit);

    /// <summary>
    /// The two are taken as independent. Curves that meet the same channels vary together, so this errs on the wide
    /// side.
    /// </summary>
    public static Estimate operator -(Estimate a, Estimate b)
    {
        double value = a.Value - b.Value;
        if (!double.IsFinite(value))
            return new(double.NaN, a.Low - b.High, a.High - b.Low, a.Unit);
        double below = double.Hypot(a.Value - a.Low, b.High - b.Value);
        double above = double.Hypot(a.High - a.Value, b.Value - b.Low);
        return new(value, value - below, value + above, a.Unit);
    }

    public static Estimate operator /(Estimate a, Estimate b) => (a.Map(Log, "") - b.Map(Log, "")).Map(Math.Exp, "×");

    /// <summary>The least of several, for a claim that each is large.</summary>
    public static Estimate Least(IEnumerable<Estimate> estimates) =>
        estimates.Aggregate((a, b) => new(double.MinNumber(a.Value, b.Value), Math.Min(a.Low, b.Low), Math.Min(a.High, b.High), a.Unit));

    /// <summary>The quantity after a rising function.</summary>
    public Estimate Map(Func<double, double> function, string unit) => new(function(Value), function(Low), function(High), unit);

    public string Number(double value) => Unit switch
    {
        "" when value is > 0 and < 0.1 => Invariant($"{value:0.0e0}"),
        "dB" => Invariant($"{Math.Round(value, 1) + 0.0:0.0}"),
        _ => Invariant($"{value:0.}").Length >= 3 ? Invariant($"{value:0}") : Invariant($"{value:G3}"),
    };

    public string WithUnit(double value) => Number(value) + (Unit is "" or "×" ? "" : " ") + Unit;

    public override string ToString()
    {
        if (double.IsFinite(Value))
            return Low == High ? WithUnit(Value) : $"{WithUnit(Value)} ({Bound(Low)} to {Bound(High)})";
        bool isRatio = Unit == "×";
        if (double.IsFinite(High) && (!isRatio || Low == 0))
            return $"under {WithUnit(High)}";
        if (double.IsFinite(Low) && (!isRatio || Low > 0))
            return $"over {WithUnit(Low)}";
        return "not reached";
    }

    private static double Log(double value) => Math.Log(Math.Max(value, 0));

    private string Bound(double value) => double.IsFinite(value) ? Number(value) : "any";
}
