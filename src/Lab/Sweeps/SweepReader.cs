using System.Globalization;
using Serilog;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab;

/// <summary>
/// Reads a sweep file, also after a spreadsheet has saved it: in any encoding, with semicolons or tabs and decimal commas,
/// with a title above the header, and with columns moved, added or dropped.
/// </summary>
internal static class SweepReader
{
    public const int MaxBytes = 16 << 20;
    private const int MaxColumns = 256;

    /// <exception cref="InvalidDataException">It is no sweep file, or a cell cannot be read; the message names the line and column.</exception>
    public static SweepFile Load(string path)
    {
        string text = TextFile.ReadText(path, MaxBytes, out bool guessed);
        if (guessed)
            Log.Warning("{Path:l} is not Unicode, so its text is read as Windows-1252; save it as UTF-8 if that is wrong", path);
        string header = text.Split('\n', '\r').FirstOrDefault(line => line.Contains(SweepColumns.Snr, StringComparison.OrdinalIgnoreCase))
            ?? throw new InvalidDataException($"{path} is not a sweep file: it has no {SweepColumns.Snr} column.");
        char separator = ",;\t|".MaxBy(candidate => header.Count(c => c == candidate));
        var file = new SweepFile();
        List<string>? columns = null;
        foreach ((int line, List<string> cells) in Csv.Parse(text, separator, path))
        {
            if (cells.Exists(cell => cell.Equals(SweepColumns.Snr, StringComparison.OrdinalIgnoreCase)))
                file.AddColumns(columns = ReadHeader([.. cells.Take(cells.FindLastIndex(cell => cell.Length > 0) + 1)], $"{path}, line {line}"));
            else if (columns is not null && !cells[0].StartsWith('#'))
                file.Rows.Add(ReadRow(columns, cells, $"{path}, line {line}"));
        }

        return columns is null ? throw new InvalidDataException($"{path} is not a sweep file: it has no {SweepColumns.Snr} column.") : file;
    }

    private static List<string> ReadHeader(List<string> cells, string place)
    {
        if (cells.Count > MaxColumns)
            throw new InvalidDataException($"{place}: more than {MaxColumns} columns, the limit.");
        List<string> columns = [.. cells.Select((cell, i) => SweepColumns.All.FirstOrDefault(known => known.Equals(cell, StringComparison.OrdinalIgnoreCase)) ?? (cell.Length > 0 ? cell : $"column_{i + 1}"))];
        return columns.CountBy(column => column).FirstOrDefault(count => count.Value > 1).Key is string twice
            ? throw new InvalidDataException($"{place}: the column {twice} appears twice.")
            : columns;
    }

    private static SweepRow ReadRow(List<string> columns, List<string> cells, string place)
    {
        if (cells.Skip(columns.Count).Any(cell => cell.Length > 0))
            throw new InvalidDataException($"{place}: {cells.Count} cells under {columns.Count} columns; a decimal comma needs quotes, or semicolons between cells.");
        var row = new SweepRow();

        // The rates are below 1, so they show which mark is the decimal one.
        string rates = string.Concat(columns.Zip(cells).Where(pair => pair.First.StartsWith("ber", StringComparison.Ordinal) || pair.First.StartsWith("per", StringComparison.Ordinal)).Select(pair => pair.Second));
        char? thousands = rates.Contains(',') ? '.' : rates.Contains('.') ? ',' : null;
        foreach ((string column, string cell) in columns.Zip(cells))
        {
            row[column] = cell.Length == 0 || !SweepColumns.All.Contains(column) ? cell
                : SweepColumns.IsNumber(column) ? SweepColumns.Text(ReadNumber(column, cell, thousands, place))
                : column == SweepColumns.Seed ? ReadSeeds(cell, place)
                : cell.ToLowerInvariant();
        }

        if (row[SweepColumns.Snr].Length == 0)
            throw new InvalidDataException($"{place}: {SweepColumns.Snr} is empty.");
        if (row["code_rate"] is { Length: > 0 } rate)
            row["code_rate"] = CodeRateCell.Read(rate) ?? throw new InvalidDataException($"{place}: code_rate is '{rate}', not one of {string.Join(", ", CodeRateCell.Known)}.");
        if (SweepColumns.Shard.Any(column => row[column].Length > 0) && row.Shard is not { IsValid: true })
            throw new InvalidDataException($"{place}: shard, shards and sweep_frames must be whole numbers from 1, in rising order, or all empty.");

        // A spreadsheet shows a long number to six digits, and saves what it shows.
        if (8 * row.Number("length") * row.Number("frames") is double bits && Math.Abs(row.Number("bits") / bits - 1 ?? 1) < 0.01)
            row["bits"] = SweepColumns.Text(bits);
        if (row.Number(SweepColumns.Format) > SweepColumns.FormatVersion)
            throw new InvalidDataException($"{place}: the row has format version {row[SweepColumns.Format]}, which needs a later version of this program.");
        if (row.Counts is { } c && (c.Frames == 0 || c.Bits == 0 || c.FrameErrors > c.Frames || c.BitErrors > c.Bits))
            throw new InvalidDataException($"{place}: there are more errors than frames or bits, or no frames at all.");
        return row;
    }

    // A seed that read as another would have its frames counted twice in a merge.
    private static string ReadSeeds(string cell, string place) => string.Join(' ', cell.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(seed =>
    {
        string[] parts = seed.Split(',', '.', '\'', '’', '\u00A0', '\u202F');
        parts = parts is [_, .., { Length: not 3 } decimals] && decimals.All(digit => digit == '0') ? parts[..^1] : parts;
        return parts.Skip(1).All(group => group.Length == 3) && ulong.TryParse(string.Concat(parts), NumberStyles.None, CultureInfo.InvariantCulture, out ulong number)
            ? SweepColumns.Text(number)
            : throw new InvalidDataException($"{place}: seed is '{cell}', not a whole number in full; if a spreadsheet rounded it, put back the --seed that was used.");
    }));

    private static double ReadNumber(string column, string cell, char? thousands, string place)
    {
        // In a count a separator can only group thousands.
        bool isCount = column is "bits" or "bit_errors" or "frames" or "frame_errors" or "squared_bit_errors" or "length" or "sweep_frames";
        string[] groups = cell.Split(',', '.', ' ', '\'', '’', '\u00A0', '\u202F');
        bool grouped = isCount && groups.Skip(1).All(group => group.Length == 3 && group.All(char.IsAsciiDigit));
        bool Groups(char mark, int at) => (mark == thousands || mark is ' ' or '\'' or '’' or '\u00A0' or '\u202F') && cell[(at + 1)..].TakeWhile(char.IsAsciiDigit).Count() == 3;
        string text = grouped ? string.Concat(groups) : string.Concat(cell.Where((mark, at) => !Groups(mark, at))).Replace(',', '.').Replace('−', '-');
        bool percent = text.EndsWith('%');
        if (!double.TryParse(percent ? text[..^1] : text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) || !double.IsFinite(number))
            throw new InvalidDataException($"{place}: {column} is '{cell}', which is not a number.");
        number /= percent ? 100 : 1;
        if (SweepColumns.Results.Contains(column) && (number < 0 || (isCount ? !double.IsInteger(number) || number > 1e18 : number > 1)))
            throw new InvalidDataException($"{place}: {column} is '{cell}', but must be {(isCount ? "a whole number, 0 or more" : "from 0 to 1")}.");
        return number;
    }
}
