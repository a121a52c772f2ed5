using static System.FormattableString;

namespace Uwb.Sdr.Lab.Experiments;

/// <summary>The values that would bear a claim out, and the paper's words for them.</summary>
internal readonly record struct Expected(string Text, double Min, double Max)
{
    /// <summary>How words become bounds, for the reader of the results.</summary>
    public const string Rules = "A range or a limit is taken exactly as written. A plain figure allows 0.5 dB, "
        + "one that is \"about\" so much 1 dB, and a slope 25%.";

    /// <summary>A figure stated plainly allows half a decibel.</summary>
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
