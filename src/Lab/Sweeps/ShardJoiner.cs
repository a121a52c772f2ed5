namespace Uwb.Sdr.Lab;

/// <summary>Puts the shards of each point together, as the row that one run of all their frames would have written.</summary>
internal static class ShardJoiner
{
    private const int NumbersNamed = 10;

    // What the shards of one point have in common.
    private static readonly string[] Shared =
        [.. SweepColumns.Settings.Select(setting => setting.Name), SweepColumns.Snr, SweepColumns.Seed, .. SweepColumns.Shard[1..], SweepColumns.Format];

    /// <summary>The rows of all the files, with the first shard of each point standing for them all.</summary>
    /// <exception cref="InvalidDataException">A shard is repeated, unfinished, missing or from another sweep; the message names it.</exception>
    public static SweepFile Join(IEnumerable<(string Name, SweepFile File)> files)
    {
        var joined = new SweepFile();
        var parts = new List<Part>();
        foreach ((string name, SweepFile file) in files)
        {
            joined.AddColumns(file.Columns);
            joined.Rows.AddRange(file.Rows);
            parts.AddRange(file.Rows.Where(row => row.Shard is not null).Select(row => new Part(name, row, row.Shard!.Value)));
        }

        Part[][] points = [.. parts.GroupBy(part => string.Join('\n', Shared.Select(column => part.Row[column]))).Select(point => point.ToArray())];
        Array.ForEach(points, CheckEachOnceAndFinished);
        Part[][] incomplete = [.. points.Where(point => point.Length < point[0].Shard.Count).OrderByDescending(point => point.Length)];
        if (incomplete.Length > 0)
            throw new InvalidDataException(WhyIncomplete(incomplete[0], incomplete.Skip(1).SelectMany(point => point)));

        foreach (Part[] point in points)
        {
            point[0].Row.Counts = point.Aggregate(default(ErrorCounts), (sum, part) => sum + part.Row.Counts!.Value);
            point[0].Row.Shard = null;
            joined.JoinOwnCells([.. point.Select(part => part.Row)]);
        }

        joined.Rows.RemoveAll(row => row.Shard is not null);
        return joined;
    }

    private static void CheckEachOnceAndFinished(Part[] point)
    {
        if (point.GroupBy(part => part.Shard).FirstOrDefault(copies => copies.Count() > 1) is { } repeated)
            throw new InvalidDataException($"Shard {repeated.Key} is repeated: it is in {string.Join(" and in ", repeated.Select(part => part.File))}.");
        if (Array.Find(point, part => part.Row.Counts?.Frames != part.Shard.Frames) is { } other)
        {
            throw new InvalidDataException(other.Row.Counts is { } counts
                ? $"Shard {other.Shard} in {other.File} has {counts.Frames} frames at {other.Row.Place}, not its {other.Shard.Frames}; run its command again to finish it."
                : $"Shard {other.Shard} in {other.File} lacks some of its counts: {string.Join(", ", SweepColumns.Results.Where(column => other.Row[column].Length == 0))}.");
        }
    }

    // A stray that has a missing number, or that counts the shards differently, was probably meant to fill the gap.
    private static string WhyIncomplete(Part[] point, IEnumerable<Part> strays)
    {
        Part first = point[0];
        HashSet<int> present = [.. point.Select(part => part.Shard.Number)];
        string[] Differences(Part other) => [.. Shared.Where(column => other.Row[column] != first.Row[column])];
        if (strays.Where(stray => !present.Contains(stray.Shard.Number) || stray.Shard.Count != first.Shard.Count).MinBy(stray => Differences(stray).Length) is { } stray)
        {
            return $"Shard {stray.Shard} in {stray.File} is mismatched with shard {first.Shard} in {first.File}: it has "
                + string.Join(", and ", Differences(stray).Select(column => $"{column} '{stray.Row[column]}', not '{first.Row[column]}'")) + ".";
        }

        int missing = first.Shard.Count - present.Count;
        string names = string.Join(", ", Enumerable.Range(1, first.Shard.Count).Where(number => !present.Contains(number)).Take(NumbersNamed).Select(number => first.Shard with { Number = number }));
        return (missing == 1 ? $"Shard {names} is" : $"Shards {names}{(missing > NumbersNamed ? $" and {missing - NumbersNamed} more" : "")} are")
            + $" missing from the {first.Row["scheme"]} sweep of {first.File}, at {first.Row.Place}.";
    }

    private sealed record Part(string File, SweepRow Row, Shard Shard);
}
