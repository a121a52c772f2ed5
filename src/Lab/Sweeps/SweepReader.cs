using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>
/// Reads a sweep file, also after a spreadsheet has saved it: in any encoding, with semicolons or tabs and decimal commas,
/// with a title above the header, with columns moved, added or dropped, and with totals or remarks among the rows.
/// </summary>
internal static class SweepReader
{
    public const int MaxBytes = 16 << 20;
    private const int MaxColumns = 256;
    private const int NotesNamed = 5;

    /// <exception cref="InvalidDataException">
    /// It is no sweep file, or a cell cannot be read; the message names the line and column.
    /// </exception>
    public static SweepFile Load(string path)
    {
        string text = TextFile.ReadText(path, MaxBytes, out bool guessed);
        if (guessed)
            Warnings.Raise($"{path} is not Unicode, so its text is read as Windows-1252; save it as UTF-8 if that is wrong");

        var file = new SweepFile();
        List<TableLine> lines = ReadLines(text, path, file);
        var notes = new TypedNotes(lines);
        foreach (TableLine line in lines)
        {
            if (notes.IsNote(line))
                file.Notes.Add(line);
            else
                file.Rows.Add(ReadRow(line, $"{path}, line {line.Number}"));
        }

        WarnOfNotes(path, [.. file.Notes.Where(note => !note.IsComment)]);
        return file;
    }

    // The lines under each header. The file is given the headers' columns.
    private static List<TableLine> ReadLines(string text, string path, SweepFile file)
    {
        InvalidDataException NoHeader() => new($"{path} is not a sweep file: it has no {SweepColumns.Snr} column.");
        string header = text.Split('\n', '\r').FirstOrDefault(line => line.Contains(SweepColumns.Snr, StringComparison.OrdinalIgnoreCase))
            ?? throw NoHeader();
        char separator = ",;\t|".MaxBy(candidate => header.Count(c => c == candidate));

        var lines = new List<TableLine>();
        List<string>? columns = null;
        foreach ((int number, List<string> cells) in Csv.Parse(text, separator, path))
        {
            if (cells.Contains(SweepColumns.Snr, StringComparer.OrdinalIgnoreCase) && !cells.Exists(SweepColumns.IsCode))
            {
                columns = ReadHeader(cells, $"{path}, line {number}");
                file.AddColumns(columns);
            }
            else if (columns is not null)
            {
                lines.Add(new TableLine(number, columns, cells));
            }
        }

        return columns is null ? throw NoHeader() : lines;
    }

    private static List<string> ReadHeader(List<string> cells, string place)
    {
        int count = cells.FindLastIndex(cell => cell.Length > 0) + 1;
        if (count > MaxColumns)
            throw new InvalidDataException($"{place}: more than {MaxColumns} columns, the limit.");
        List<string> columns = [.. cells.Take(count).Select(ColumnName)];
        if (columns.CountBy(column => column).FirstOrDefault(copies => copies.Value > 1).Key is string twice)
            throw new InvalidDataException($"{place}: the column {twice} appears twice.");
        return columns;
    }

    private static string ColumnName(string cell, int index)
    {
        if (cell.Length == 0)
            return $"column_{index + 1}";
        return SweepColumns.All.FirstOrDefault(known => known.Equals(cell, StringComparison.OrdinalIgnoreCase)) ?? cell;
    }

    private static void WarnOfNotes(string path, TableLine[] notes)
    {
        if (notes.Length == 0)
            return;
        string names = string.Join(", ", notes.Take(NotesNamed).Select(note => $"line {note.Number} ('{TypedNotes.Name(note)}')"));
        string more = notes.Length > NotesNamed ? $" and {notes.Length - NotesNamed} more" : "";
        Warnings.Raise($"{path}: skipped {names}{more}, taken for a total or a remark and not a point");
    }

    private static SweepRow ReadRow(TableLine line, string place)
    {
        if (line.Beyond.Any())
        {
            throw new InvalidDataException($"{place}: {line.Cells.Count} cells under {line.Columns.Count} columns; "
                + "a decimal comma needs quotes, or semicolons between cells.");
        }

        var row = new SweepRow();
        char? thousands = SweepCells.ThousandsMark(line.Named);
        foreach ((string column, string cell) in line.Named)
            row[column] = ReadCell(column, cell, thousands, place);
        RestoreBits(row);
        Check(row, place);
        return row;
    }

    private static string ReadCell(string column, string cell, char? thousands, string place) => column switch
    {
        _ when cell.Length == 0 || !SweepColumns.All.Contains(column) => cell,
        _ when SweepColumns.IsNumber(column) => SweepColumns.Text(SweepCells.ReadNumber(column, cell, thousands, place)),
        SweepColumns.Code or SweepColumns.ChannelFile => Csv.WithoutGuard(cell),
        "scheme" => Csv.WithoutGuard(cell).ToLowerInvariant(),
        SweepColumns.Seed => SweepCells.ReadSeeds(cell, place),
        "code_rate" => CodeRateCell.Read(cell.ToLowerInvariant())
            ?? throw new InvalidDataException($"{place}: code_rate is '{cell}', not one of {string.Join(", ", CodeRateCell.Known)}."),
        _ => cell.ToLowerInvariant(),
    };

    // A spreadsheet shows a long number to six digits, and saves what it shows.
    private static void RestoreBits(SweepRow row)
    {
        double? sent = 8 * row.Number("length") * row.Number("frames");
        if (row.Number("bits") / sent is > 0.99 and < 1.01)
            row["bits"] = SweepColumns.Text(sent);
    }

    private static void Check(SweepRow row, string place)
    {
        if (row[SweepColumns.Snr].Length == 0)
            throw new InvalidDataException($"{place}: {SweepColumns.Snr} is empty.");
        if (SweepColumns.Shard.Any(column => row[column].Length > 0) && row.Shard is not { IsValid: true })
        {
            throw new InvalidDataException(
                $"{place}: shard, shards and sweep_frames must be whole numbers from 1, in rising order, or all empty.");
        }

        if (row.Number(SweepColumns.Format) > SweepColumns.FormatVersion)
        {
            throw new InvalidDataException(
                $"{place}: the row has format version {row[SweepColumns.Format]}, which needs a later version of this program.");
        }

        if (row.Counts is not { } counts)
            return;
        if (counts.Frames == 0 || counts.Bits == 0 || counts.FrameErrors > counts.Frames || counts.BitErrors > counts.Bits)
            throw new InvalidDataException($"{place}: there are more errors than frames or bits, or no frames at all.");
    }
}
