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
