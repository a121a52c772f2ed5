namespace Uwb.Sdr.Lab.Simulation;

/// <summary>A link that only an experiment uses.</summary>
/// <param name="Name">All that sets it apart, since rows with the same settings and name are taken for one curve.</param>
/// <param name="CreateLink">Makes its simulator.</param>
internal sealed record Variant(string Name, Func<SweepSettings, LinkSimulator> CreateLink);
