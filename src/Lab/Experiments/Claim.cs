using static System.FormattableString;

namespace Uwb.Sdr.Lab.Experiments;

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
    /// <summary>How words become bounds, for the reader of the results.</summary>
    public const string Rules = "A range or a limit is taken exactly as written. A plain figure allows 0.5 dB, "
        + "one that is \"about\" so much 1 dB, and a slope 25%.";

    /// <summary>A figure stated plainly: the measurement must round to it.</summary>
    public static Expected Db(double gain) => new(Invariant($"{gain} dB"), gain - 0.5, gain + 0.5);

    /// <summary>Only where the paper itself says "about" or "approximately" of one figure.</summary>
    public static Expected AboutDb(double gain) => new(Invariant($"about {gain} dB"), gain - 1, gain + 1);

    /// <summary>A range already says how unsure the paper is, so nothing is added to it.</summary>
    public static Expected BetweenDb(double least, double most) => new(Invariant($"{least} to {most} dB"), least, most);

    public static Expected AtLeastDb(double gain) => new(Invariant($"at least {gain} dB"), gain, double.PositiveInfinity);

    public static Expected MoreThanDb(double gain) => Above(gain, Invariant($"more than {gain} dB"));

    public static Expected Within(double value, double share, string unit) =>
        new(Invariant($"{value:G3} {unit}").Trim(), value * (1 - share), value * (1 + share));

    public static Expected Above(double limit, string text) => new(text, limit, double.PositiveInfinity);
}

/// <summary>What a paper says, beside what was measured.</summary>
/// <param name="Source">The figure, table or section.</param>
/// <param name="Quantity">What is measured.</param>
/// <param name="Expected">Null for a measurement that only gives context.</param>
/// <param name="Measured">The result.</param>
internal sealed record Claim(string Source, string Quantity, Expected? Expected, Estimate Measured)
{
    public Verdict Verdict => Expected switch
    {
        null => Verdict.Context,
        { } claimed when Measured.Low >= claimed.Min && Measured.High <= claimed.Max => Verdict.Holds,
        { } claimed when Measured.High < claimed.Min || Measured.Low > claimed.Max => Verdict.Fails,
        _ => Verdict.Undecided,
    };

    public string VerdictName => Verdict.ToString().ToLowerInvariant();
}
