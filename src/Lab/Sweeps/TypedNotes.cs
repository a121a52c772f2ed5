using System.Text.RegularExpressions;
using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>
/// Tells the totals and remarks that people type under a table from its points. The usual words are known. In any other language,
/// such a line shows by naming no modulation, channel or receiver where the points do.
/// </summary>
internal sealed partial class TypedNotes
{
    private const string Words = "(sub|grand )?totals?|sum|summary|average|mean|median";
    private const int MaxNameLength = 40;

    private static readonly string[] Schemes = [.. Enum.GetValues<Scheme>().Select(ModeNames.Of)];
    private static readonly string[] Description = ["modulation", "channel", "decision", "receiver"];

    // The product writes no such word in these. In the others it writes free text.
    private static readonly HashSet<string> Fixed =
        [.. SweepColumns.All.Except(["variant", SweepColumns.Interferer, SweepColumns.ChannelFile])];

    // By header: concatenated files may have several.
    private readonly HashSet<List<string>> _describedTables;
    private readonly HashSet<string> _typedCurves;

    public TypedNotes(IReadOnlyList<TableLine> lines)
    {
        _describedTables = [.. lines.Where(IsDescribed).Select(line => line.Columns)];

        // Several bare lines with one name and different SNRs are a curve from elsewhere, typed in for comparison.
        _typedCurves =
        [
            .. lines.Where(line => !IsDescribed(line) && line["scheme"].Length > 0)
                .GroupBy(line => line["scheme"], line => line[SweepColumns.Snr])
                .Where(snrs => snrs.Distinct().Count() > 1)
                .Select(snrs => snrs.Key),
        ];
    }

    /// <summary>What a message calls the line: its first words, or else its first cell.</summary>
    public static string Name(TableLine line)
    {
        string name = line.Cells.Find(IsText) ?? line.Cells.First(cell => cell.Length > 0);
        return (name.Length > MaxNameLength ? name[..MaxNameLength] + "…" : name).ReplaceLineEndings(" ");
    }

    public bool IsNote(TableLine line)
    {
        if (SweepColumns.IsCode(line[SweepColumns.Code]) && line[SweepColumns.Snr].Length > 0)
            return false;
        if (line.IsComment || line.Named.Any(pair => Fixed.Contains(pair.Column) && HoldsSummaryWord().IsMatch(pair.Cell)))
            return true;
        bool namesScheme = Schemes.Contains(line["scheme"], StringComparer.OrdinalIgnoreCase);
        if (!namesScheme && (line[SweepColumns.Snr].Length == 0 || line.Cells.Exists(IsSummaryWord().IsMatch)))
            return true;
        return _describedTables.Contains(line.Columns) && !IsDescribed(line) && !_typedCurves.Contains(line["scheme"]);
    }

    private static bool IsDescribed(TableLine line) => Description.Any(column => IsText(line[column]));

    // A formula copied across a column of text leaves 0, or an error such as #DIV/0!.
    private static bool IsText(string cell) => !cell.StartsWith('#') && cell.Count(char.IsLetter) > 1;

    [GeneratedRegex($@"\b({Words})\b", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex HoldsSummaryWord();

    [GeneratedRegex($@"^({Words}):?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex IsSummaryWord();
}
