namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>
/// Which simulation counted a row. Counts of two revisions are samples of different things, so they never share a row or a curve.
/// </summary>
internal static class SimulationRevision
{
    /// <summary>
    /// Raised whenever the same settings and seed come to give other counts, be it through the transmitter, the channel or a decoder.
    /// SimulationRevisionTests fails until it is.
    /// </summary>
    public const int Current = 1;

    /// <summary>A row's cell in words. Release 0.1.0 left it empty.</summary>
    public static string Describe(string cell) => cell.Length == 0 ? "no revision" : $"revision {cell}";

    /// <summary>The revisions of some rows, in words.</summary>
    public static string Describe(IEnumerable<SweepRow> rows) =>
        string.Join(" and ", rows.Select(row => Describe(row[SweepColumns.Revision])).Distinct());

    /// <summary>What to tell a user who is about to measure into a file; null if all its rows are of this revision.</summary>
    public static string? Warning(string path, SweepFile file)
    {
        SweepRow[] others = file.OtherRevisions;
        if (others.Length == 0)
            return null;
        return $"{path} has {others.Length} {(others.Length == 1 ? "row" : "rows")} with {Describe(others)} of the simulation, "
            + $"and this program has revision {Current}. Such rows are kept but never added to, so their points are measured afresh";
    }
}
