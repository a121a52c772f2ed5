using System.IO.Hashing;
using System.Text;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Lab.Plots;

/// <summary>Sorts the rows of sweep files into curves, and names each by what sets it apart.</summary>
internal static class Curves
{
    private static readonly string[] Headline =
        ["scheme", "modulation", "code_rate", SweepColumns.Fec, "rx", "channel", "decision", "receiver"];

    // The title's second line, where there is interference.
    private static readonly string[] Conditions = [SweepColumns.Interferer, SweepColumns.Snr, SweepColumns.Sir, SweepColumns.Suppression];

    // These follow from the scheme or the receiver, so they are named only where nothing else tells two curves apart.
    private static readonly string[] Dependent = ["tx", "k", "g", "form", "oversample", "frequency_mhz", "taps", SweepColumns.Code];

    /// <summary>The SIR, if that gathers the rows into longer curves than the SNR does.</summary>
    public static SweepAxis BestAxis(IEnumerable<SweepFile> files)
    {
        SweepRow[] rows = [.. files.SelectMany(file => file.Rows).Where(row => row.SirDb is not null)];
        int Count(SweepAxis axis) => rows.DistinctBy(row => CurveOf(row, axis)).Count();
        return Count(SweepAxis.Sir) < Count(SweepAxis.Snr) ? SweepAxis.Sir : SweepAxis.Snr;
    }

    /// <summary>The curves, and a title made of the main settings that they share.</summary>
    /// <param name="files">Each file, with a name to fall back on.</param>
    /// <param name="metric">The column to draw: ber or per.</param>
    /// <param name="axis">What to draw it against. Rows that lack either are left out.</param>
    public static (string Title, List<Curve> Curves) From(
        IEnumerable<(string Name, SweepFile File)> files, string metric, SweepAxis axis = SweepAxis.Snr)
    {
        double? X(SweepRow row) => row.Number(axis.Column());
        IEnumerable<SweepRow[]> CurvesIn(SweepFile file) => SweepFile.Merge([file]).Rows
            .Where(row => row.Number(metric) is not null && X(row) is not null)
            .GroupBy(row => CurveOf(row, axis))
            .Select(rows => rows.OrderBy(X).ToArray());
        (string File, SweepRow[] Rows)[] groups = [.. files.SelectMany(file => CurvesIn(file.File).Select(rows => (file.Name, rows)))];
        SweepRow[] firsts = [.. groups.Select(group => group.Rows[0])];
        string[] varying = Varying(firsts, Settings(axis).Except(Dependent));
        string[] labels = [.. firsts.Select(row => Label(row, firsts, varying))];
        bool NeedsFileName(string label) => label.Length == 0 || labels.Count(other => other == label) > 1;
        string Name(int i) => NeedsFileName(labels[i]) ? $"{labels[i]} {groups[i].File}".Trim() : labels[i];
        CurvePoint Point(SweepRow row) =>
            new(X(row)!.Value, row.Number(metric)!.Value, row.Number(metric + "_low"), row.Number(metric + "_high"));

        string title = firsts.Length == 0 ? "" : Title(firsts[0], [.. varying, axis.Column()]);
        return (title, [.. groups.Select((group, i) => new Curve(Name(i), [.. group.Rows.Select(Point)]))]);
    }

    private static IEnumerable<string> Settings(SweepAxis axis) =>
        SweepColumns.Settings.Select(setting => setting.Name).Concat([SweepColumns.Snr, SweepColumns.Revision]).Except([axis.Column()]);

    private static string CurveOf(SweepRow row, SweepAxis axis) =>
        string.Join('\n', Settings(axis).Append(SweepColumns.Format).Select(column => row[column]));

    private static string Label(SweepRow row, SweepRow[] all, string[] varying)
    {
        SweepRow[] namesakes = [.. all.Where(other => Describe(other, varying) == Describe(row, varying))];
        return Describe(row, varying.Union(Varying(namesakes, Dependent)));
    }

    private static string Title(SweepRow row, string[] unshared)
    {
        IEnumerable<string> conditions = Conditions.Except(unshared).Where(column => row[column].Length > 0);
        return $"{Describe(row, Headline.Except(unshared))}\n{Describe(row, conditions)}".Trim();
    }

    // The full receiver suppresses interference unless its row says otherwise.
    private static string Cell(SweepRow row, string column) =>
        column == SweepColumns.Suppression && row[column].Length == 0 && row["receiver"] == "full" ? "on" : row[column];

    private static string[] Varying(SweepRow[] rows, IEnumerable<string> columns) =>
        [.. columns.Where(column => rows.Select(row => Cell(row, column)).Where(cell => Tells(column, cell)).Distinct().Count() > 1)];

    // Suppression is no difference between the ideal receiver, which has none, and the full one.
    private static bool Tells(string column, string cell) => column != SweepColumns.Suppression || cell.Length > 0;

    private static string Describe(SweepRow row, IEnumerable<string> columns) =>
        string.Join(", ", columns.Select(column => Describe(row, column)).Where(text => text.Length > 0));

    private static string Describe(SweepRow row, string column) =>
        column == "channel" && row[SweepColumns.ChannelFile] is [_, ..] file ? file : Describe(column, Cell(row, column));

    private static string Describe(string column, string cell) => column switch
    {
        SweepColumns.Interferer => cell.Length == 0 ? "no interferer" : cell,
        SweepColumns.Revision => SimulationRevision.Describe(cell),
        _ when cell.Length == 0 => "",
        SweepColumns.Code => $"code {Crc32.HashToUInt32(Encoding.UTF8.GetBytes(cell)) >> 16:x4}",
        SweepColumns.Arrivals => $"{cell} arrivals",
        "scheme" or "decision" or "decoder" or "form" => cell,
        "modulation" or "channel" or SweepColumns.Fec => cell == "rayleigh" ? "Rayleigh" : cell.ToUpperInvariant(),
        "code_rate" => cell == "none" ? "uncoded" : $"rate {cell}",
        "rx" or "tx" or "receiver" or "taps" => $"{cell} {column}",
        "k" or "g" or "tfc" => $"{column.ToUpperInvariant()} {cell}",
        SweepColumns.Snr => $"SNR {cell} dB",
        SweepColumns.Sir => $"SIR {cell} dB",
        SweepColumns.Suppression => $"suppression {cell}",
        _ => $"{column} {cell}",
    };
}
