namespace Uwb.Sdr.Lab.Plots;

/// <summary>A rate, usually against SNR in dB, with its interval if it has one.</summary>
internal readonly record struct CurvePoint(double X, double Rate, double? Low, double? High);

internal sealed record Curve(string Label, IReadOnlyList<CurvePoint> Points)
{
    /// <summary>Which colour and which kind of line, where those should mean something.</summary>
    public (int Colour, int Line)? Look { get; init; }
}
