using Uwb.Sdr.Lab.Simulation;

namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>The rows of a sweep file. It holds all that a sweep needs to resume, and any number of curves.</summary>
internal sealed class SweepFile
{
    private readonly List<string> _columns = [.. SweepColumns.All];

    // The rows that RowFor made, as against those that were read.
    private readonly HashSet<SweepRow> _added = [];

    public List<SweepRow> Rows { get; } = [];

    /// <summary>The lines that are not points: totals, remarks and comments. They are written again under the rows.</summary>
    public List<TableLine> Notes { get; } = [];

    /// <summary>The rows that another simulation counted. They are kept, and nothing measured here is added to them.</summary>
    public SweepRow[] OtherRevisions => [.. Rows.Where(row => !row.IsOfCurrentRevision)];

    public void AddColumns(IEnumerable<string> columns) => _columns.AddRange([.. columns.Except(_columns)]);

    /// <summary>Takes on another file's columns and notes, but not its rows.</summary>
    public void AddAllButRows(SweepFile other)
    {
        AddColumns(other._columns);
        Notes.AddRange(other.Notes);
    }

    /// <summary>The row for a point: the one of this revision already here, or a new one, which is written once it has counts.</summary>
    public SweepRow RowFor(SweepSettings settings, double snrDb, Shard? shard = null)
    {
        var wanted = SweepRow.For(settings, snrDb);
        wanted.Shard = shard;
        string curve = wanted.Curve;
        bool IsWanted(SweepRow row) =>
            row.SnrDb == wanted.SnrDb && row.Seeds.SequenceEqual(wanted.Seeds) && row.Shard == shard && row.Curve == curve;
        if (Rows.Find(IsWanted) is { } existing)
            return existing;
        Rows.Add(wanted);
        _added.Add(wanted);
        return wanted;
    }

    /// <summary>
    /// Joins files, with one row for each point of each curve. Counts from different seeds add. Runs from one seed begin with
    /// the same frames, so only the longest is kept. Revisions stay apart, and the rows of shards are left as they are.
    /// </summary>
    /// <param name="files">The files.</param>
    /// <param name="warn">Told of a row that is left out, although the counts cannot show that another holds all its frames.</param>
    /// <exception cref="InvalidDataException">Two rows share some frames, and neither holds all of the other's.</exception>
    public static SweepFile Merge(IEnumerable<SweepFile> files, Action<string>? warn = null)
    {
        var merged = new SweepFile();
        var points = new Dictionary<(string, double), List<SweepRow>>();
        foreach (SweepFile file in files)
        {
            merged.AddAllButRows(file);
            foreach (SweepRow row in file.Rows)
            {
                bool canCombine = row.Counts is not null && row.Seeds.Length > 0 && row.Shard is null;
                if (canCombine && !points.TryAdd((row.Curve, row.SnrDb), [row]))
                    points[(row.Curve, row.SnrDb)].Add(row);
                else
                    merged.Rows.Add(row);
            }
        }

        foreach (List<SweepRow> rows in points.Values.Where(rows => rows.Count > 1))
            merged.Combine(rows, warn);
        return merged;
    }

    /// <summary>Replaces the file in one step, so that an interruption leaves the old one whole.</summary>
    public void Save(string path)
    {
        if (File.Exists(path))
            path = File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path;
        string partial = path + ".partial";
        try
        {
            File.WriteAllText(partial, string.Concat(Lines().Select(line => line + "\n")));
            File.Move(partial, path, overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }
    }

    /// <summary>Gives the first row what each of them has in the user's own columns.</summary>
    public void JoinOwnCells(IReadOnlyList<SweepRow> rows)
    {
        foreach (string own in _columns.Except(SweepColumns.All))
            rows[0][own] = string.Join("; ", rows.Select(row => row[own]).Where(cell => cell.Length > 0).Distinct());
    }

    private IEnumerable<string> Lines()
    {
        SweepRow[] rows = [.. Rows.Where(row => !_added.Contains(row) || row.Counts is not null)];
        bool IsUsed(string column) => rows.Any(row => row[column].Length > 0) || Notes.Exists(note => note[column].Length > 0);
        string[] columns = [.. _columns.Where(column => !SweepColumns.Optional.Contains(column) || IsUsed(column))];
        IEnumerable<string> points = rows.Select(row => Csv.Format(columns.Select(column => row[column])));
        IEnumerable<string> notes = Notes.Select(note => Csv.Format(note.AsComment(columns))).Distinct();
        return [Csv.Format(columns), .. points, .. notes];
    }

    // Leaves the result in the first row.
    private void Combine(List<SweepRow> rows, Action<string>? warn)
    {
        var kept = new List<SweepRow>();
        foreach (SweepRow row in rows.OrderByDescending(row => row.Seeds.Length).ThenByDescending(row => row.Counts!.Value.Frames))
        {
            if (kept.Find(other => other.Seeds.Intersect(row.Seeds).Any()) is not { } overlap)
            {
                kept.Add(row);
                continue;
            }

            string seeds = row[SweepColumns.Seed];
            string keptSeeds = overlap[SweepColumns.Seed];
            if (row.Seeds.Except(overlap.Seeds).Any() || row.Counts!.Value.Frames > overlap.Counts!.Value.Frames)
            {
                throw new InvalidDataException(
                    $"At {row.Place}, the rows with seeds '{seeds}' and '{keptSeeds}' share frames; merge the original files instead.");
            }

            if (overlap.Seeds.Length > row.Seeds.Length)
            {
                warn?.Invoke($"At {row.Place}, the row with seed '{seeds}' is left out, as part of '{keptSeeds}'; "
                    + "if it has grown since that was merged, merge the original files instead");
            }
        }

        ErrorCounts total = kept.Aggregate(default(ErrorCounts), (sum, row) => sum + row.Counts!.Value);
        rows[0][SweepColumns.Seed] = string.Join(' ', kept.SelectMany(row => row.Seeds).Order(StringComparer.Ordinal));
        rows[0].Counts = total;
        JoinOwnCells(rows);
    }
}
