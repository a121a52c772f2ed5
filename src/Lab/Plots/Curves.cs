namespace Uwb.Sdr.Lab;

/// <summary>A rate, usually against SNR in dB, with its interval if it has one.</summary>
internal readonly record struct CurvePoint(double X, double Rate, double? Low, double? High);

internal sealed record Curve(string Label, IReadOnlyList<CurvePoint> Points)
{
    /// <summary>Which colour and which kind of line, where those should mean something.</summary>
    public (int Colour, int Line)? Look { get; init; }
}

/// <summary>Sorts the rows of sweep files into curves, and names each by what sets it apart.</summary>
internal static class Curves
{
    private static readonly string[] Headline = ["scheme", "modulation", "code_rate", "rx", "channel", "decision", "receiver"];

    // These follow from the scheme or the receiver, so they are named only where nothing else tells two curves apart.
    private static readonly string[] Dependent = ["tx", "k", "g", "form", "oversample", "frequency_mhz", "taps"];

    /// <summary>The curves, and a title made of the main settings that they share.</summary>
    /// <param name="files">Each file, with a name to fall back on.</param>
    /// <param name="metric">The column to draw: ber or per.</param>
    public static (string Title, List<Curve> Curves) From(IEnumerable<(string Name, SweepFile File)> files, string metric)
    {
        (string File, SweepRow[] Rows)[] groups =
        [
            .. files.SelectMany(file => SweepFile.Merge([file.File]).Rows.Where(row => row.Number(metric) is not null)
                .GroupBy(row => row.Curve).Select(rows => (file.Name, rows.OrderBy(row => row.SnrDb).ToArray()))),
        ];
        SweepRow[] firsts = [.. groups.Select(group => group.Rows[0])];
        string[] varying = Varying(firsts, SweepColumns.Settings.Select(setting => setting.Name).Except(Dependent));
        string[] labels = [.. firsts.Select(row => Describe(row, varying.Union(Varying([.. firsts.Where(other => Describe(other, varying) == Describe(row, varying))], Dependent))))];
        string Label(int i) => labels.Count(label => label == labels[i]) > 1 || labels[i].Length == 0 ? $"{labels[i]} {groups[i].File}".Trim() : labels[i];

        return (firsts.Length == 0 ? "" : Describe(firsts[0], Headline.Except(varying)), [.. groups.Select((group, i) => new Curve(
            Label(i), [.. group.Rows.Select(row => new CurvePoint(row.SnrDb, row.Number(metric)!.Value, row.Number(metric + "_low"), row.Number(metric + "_high")))]))]);
    }

    private static string[] Varying(SweepRow[] rows, IEnumerable<string> columns) => [.. columns.Where(column => rows.DistinctBy(row => row[column]).Count() > 1)];

    private static string Describe(SweepRow row, IEnumerable<string> columns) => string.Join(", ", columns.Where(column => row[column].Length > 0).Select(column => column switch
    {
        "scheme" or "decision" or "decoder" or "form" => row[column],
        "modulation" or "channel" => row[column] == "rayleigh" ? "Rayleigh" : row[column].ToUpperInvariant(),
        "code_rate" => row[column] == "none" ? "uncoded" : $"rate {row[column]}",
        "rx" or "tx" or "receiver" or "taps" => $"{row[column]} {column}",
        "k" or "g" or "tfc" => $"{column.ToUpperInvariant()} {row[column]}",
        _ => $"{column} {row[column]}",
    }));
}
