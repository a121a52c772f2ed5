using System.Globalization;
using System.Text;

namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>Records and cells, as RFC 4180 has them, with any one-character separator.</summary>
internal static class Csv
{
    /// <summary>Each record that is not blank, with the line on which it starts. Cells are trimmed.</summary>
    /// <exception cref="InvalidDataException">A quote is never closed.</exception>
    public static IEnumerable<(int Line, List<string> Cells)> Parse(string text, char separator, string path)
    {
        var cells = new List<string>();
        var cell = new StringBuilder();
        int line = 1;
        int firstLine = 1;
        bool quoted = false;
        text = text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n') + '\n';
        for (int i = 0; i < text.Length; i++)
        {
            char c = text[i];
            if (c == '\n')
                line++;
            if (c == '"' && quoted && text[i + 1] == '"')
            {
                cell.Append('"');
                i++;
            }
            else if (c == '"' && (quoted || string.IsNullOrWhiteSpace(cell.ToString())))
            {
                quoted = !quoted;
            }
            else if (quoted || (c != separator && c != '\n'))
            {
                cell.Append(c);
            }
            else
            {
                cells.Add(cell.ToString().Trim());
                cell.Clear();
            }

            if (c == '\n' && !quoted)
            {
                if (cells.Exists(value => value.Length > 0))
                    yield return (firstLine, cells);
                cells = [];
                firstLine = line;
            }
        }

        if (quoted)
            throw new InvalidDataException($"{path}, line {firstLine}: a quote is never closed.");
    }

    /// <summary>
    /// One comma-separated record. Text that a spreadsheet would run as a formula gets the apostrophe that keeps it
    /// text.
    /// </summary>
    public static string Format(IEnumerable<string> cells) => string.Join(',', cells.Select(Escape));

    /// <summary>A cell without the apostrophe that <see cref="Format"/> may have given it.</summary>
    public static string WithoutGuard(string cell) => cell is ['\'', '=' or '+' or '-' or '@', ..] ? cell[1..] : cell;

    private static string Escape(string cell)
    {
        bool startsLikeFormula = cell is ['=' or '+' or '-' or '@', ..];
        if (startsLikeFormula && !double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out _))
            cell = "'" + cell;
        bool needsQuotes = cell.AsSpan().ContainsAny(",\"\n");
        return needsQuotes ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell;
    }
}
