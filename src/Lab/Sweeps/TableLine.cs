namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>A line of a sweep file as it was typed or saved, with the header that it stands under.</summary>
internal sealed record TableLine(int Number, List<string> Columns, List<string> Cells)
{
    public bool IsComment => Cells[0].StartsWith('#');

    public IEnumerable<(string Column, string Cell)> Named => Columns.Zip(Cells);

    /// <summary>What stands to the right of the last column.</summary>
    public IEnumerable<string> Beyond => Cells.Skip(Columns.Count).Where(cell => cell.Length > 0);

    public string this[string column] => Cells.ElementAtOrDefault(Columns.IndexOf(column)) ?? "";

    /// <summary>Its cells under another header, marked as a comment so that no reader can take them for a point.</summary>
    public string[] AsComment(IEnumerable<string> columns)
    {
        string[] cells = [.. columns.Select(column => this[column]), .. Beyond];
        if (!cells[0].StartsWith('#'))
            cells[0] = $"# {cells[0]}".TrimEnd();
        return cells;
    }
}
