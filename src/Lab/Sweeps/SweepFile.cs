namespace Uwb.Sdr.Lab;

/// <summary>The rows of a sweep file. It holds all that a sweep needs to resume, and any number of curves.</summary>
internal sealed class SweepFile
{
    private readonly List<string> _columns = [.. SweepColumns.All];

    public List<SweepRow> Rows { get; } = [];

    public IReadOnlyList<string> Columns => _columns;

    public void AddColumns(IEnumerable<string> columns) => _columns.AddRange([.. columns.Except(_columns)]);

    /// <summary>The row for a point: the one already here, or a new one, which is written once it has counts.</summary>
    public SweepRow RowFor(SweepSettings settings, double snrDb, Shard? shard = null)
    {
        var wanted = SweepRow.For(settings, snrDb);
        wanted.Shard = shard;
        string curve = wanted.Curve;
        if (Rows.Find(row => row.SnrDb == wanted.SnrDb && row.Seeds.SequenceEqual(wanted.Seeds) && row.Shard == shard && row.Curve == curve) is { } existing)
            return existing;
        Rows.Add(wanted);
        return wanted;
    }

    /// <summary>
    /// Joins files, with one row for each point of each curve. Counts from different seeds add. Runs from one seed begin with
    /// the same frames, so only the longest is kept. The rows of shards are left as they are.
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
            merged.AddColumns(file._columns);
            foreach (SweepRow row in file.Rows)
            {
                if (row.Counts is not null && row.Seeds.Length > 0 && row.Shard is null && !points.TryAdd((row.Curve, row.SnrDb), [row]))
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
        path = File.Exists(path) ? File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path : path;
        string partial = path + ".partial";
        try
        {
            SweepRow[] measured = [.. Rows.Where(row => SweepColumns.Results.Any(column => row[column].Length > 0))];
            string[] columns = [.. _columns.Except(SweepColumns.Optional.Where(column => measured.All(row => row[column].Length == 0)))];
            IEnumerable<IEnumerable<string>> lines = measured.Select(row => columns.Select(column => row[column])).Prepend(columns);
            File.WriteAllText(partial, string.Concat(lines.Select(cells => Csv.Format(cells) + "\n")));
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

    // Leaves the result in the first row.
    private void Combine(List<SweepRow> rows, Action<string>? warn)
    {
        var kept = new List<SweepRow>();
        foreach (SweepRow row in rows.OrderByDescending(row => row.Seeds.Length).ThenByDescending(row => row.Counts!.Value.Frames))
        {
            if (kept.Find(other => other.Seeds.Intersect(row.Seeds).Any()) is not { } overlap)
                kept.Add(row);
            else if (row.Seeds.Except(overlap.Seeds).Any() || row.Counts!.Value.Frames > overlap.Counts!.Value.Frames)
                throw new InvalidDataException($"At {row.Place}, the rows with seeds '{row[SweepColumns.Seed]}' and '{overlap[SweepColumns.Seed]}' share frames; merge the original files instead.");
            else if (overlap.Seeds.Length > row.Seeds.Length)
                warn?.Invoke($"At {row.Place}, the row with seed '{row[SweepColumns.Seed]}' is left out, as part of '{overlap[SweepColumns.Seed]}'; if it has grown since that was merged, merge the original files instead");
        }

        ErrorCounts total = kept.Aggregate(default(ErrorCounts), (sum, row) => sum + row.Counts!.Value);
        rows[0][SweepColumns.Seed] = string.Join(' ', kept.SelectMany(row => row.Seeds).Order(StringComparer.Ordinal));
        rows[0].Counts = total;
        JoinOwnCells(rows);
    }
}
