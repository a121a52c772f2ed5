using static System.FormattableString;

namespace Uwb.Sdr.Lab;

internal enum Verdict
{
    /// <summary>Nothing was claimed: the measurement explains another.</summary>
    Context,

    Holds,

    /// <summary>The interval lies on both sides of the claim's limit.</summary>
    Undecided,

    Fails,
}

/// <summary>The values that would bear a claim out, and the paper's words for them.</summary>
internal readonly record struct Expected(string Text, double Min, double Max)
{
    /// <summary>A gain read off a plot is good to about a decibel.</summary>
    public static Expected AboutDb(double gain) => new(Invariant($"about {gain} dB"), gain - 1, gain + 1);

    public static Expected AtLeastDb(double gain) => new(Invariant($"at least {gain} dB"), gain, double.PositiveInfinity);

    public static Expected Within(double value, double share, string unit) => new(Invariant($"{value:G3} {unit}").Trim(), value * (1 - share), value * (1 + share));

    public static Expected Above(double limit, string text) => new(text, limit, double.PositiveInfinity);
}

/// <summary>What a paper says, beside what was measured.</summary>
/// <param name="Source">The figure, table or section.</param>
/// <param name="Quantity">What is measured.</param>
/// <param name="Expected">Null for a measurement that only gives context.</param>
/// <param name="Measured">The result.</param>
internal sealed record Claim(string Source, string Quantity, Expected? Expected, Estimate Measured)
{
    public Verdict Verdict =>
        Expected is not { } claimed ? Verdict.Context
        : Measured.Low >= claimed.Min && Measured.High <= claimed.Max ? Verdict.Holds
        : Measured.High < claimed.Min || Measured.Low > claimed.Max ? Verdict.Fails
        : Verdict.Undecided;

    public string VerdictName => Verdict.ToString().ToLowerInvariant();
}
