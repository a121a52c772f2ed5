using Uwb.Sdr.Lab.Simulation;

namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>Puts the shards of each point together, as the row that one run of all their frames would have written.</summary>
internal static class ShardJoiner
{
    private const int NumbersNamed = 10;

    // What the shards of one point have in common.
    private static readonly string[] Shared = [.. SweepColumns.Curve, SweepColumns.Snr, SweepColumns.Seed, .. SweepColumns.Shard[1..]];

    /// <summary>The rows of all the files, with the first shard of each point standing for them all.</summary>
    /// <exception cref="InvalidDataException">
    /// A shard is repeated, unfinished, missing or from another sweep; the message names it.
    /// </exception>
    public static SweepFile Join(IEnumerable<(string Name, SweepFile File)> files)
    {
        var joined = new SweepFile();
        var parts = new List<Part>();
        foreach ((string name, SweepFile file) in files)
        {
            joined.AddAllButRows(file);
            joined.Rows.AddRange(file.Rows);
            parts.AddRange(file.Rows.Where(row => row.Shard is not null).Select(row => new Part(name, row, row.Shard!.Value)));
        }

        Part[][] points = [.. parts.GroupBy(part => part.Point).Select(point => point.ToArray())];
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
        {
            string files = string.Join(" and in ", repeated.Select(part => part.File));
            throw new InvalidDataException($"Shard {repeated.Key} is repeated: it is in {files}.");
        }

        if (Array.Find(point, part => part.Row.Counts?.Frames != part.Shard.Frames) is { } unfinished)
            throw new InvalidDataException(WhyUnfinished(unfinished));
    }

    private static string WhyUnfinished(Part part)
    {
        if (part.Row.Counts is not { } counts)
        {
            IEnumerable<string> empty = SweepColumns.Results.Where(column => part.Row[column].Length == 0);
            return $"{part} lacks some of its counts: {string.Join(", ", empty)}.";
        }

        string fault = $"{part} has {counts.Frames} frames at {part.Row.Place}, not its {part.Shard.Frames}";
        return part.Row.IsOfCurrentRevision ? $"{fault}; run its command again to finish it." : $"{fault}.{RevisionAdvice(part)}";
    }

    // A stray that has a missing number, or that counts the shards differently, was probably meant to fill the gap.
    private static string WhyIncomplete(Part[] point, IEnumerable<Part> strays)
    {
        Part first = point[0];
        HashSet<int> present = [.. point.Select(part => part.Shard.Number)];
        string[] Differences(Part other) => [.. Shared.Where(column => other.Row[column] != first.Row[column])];
        bool FillsGap(Part other) => !present.Contains(other.Shard.Number) || other.Shard.Count != first.Shard.Count;
        if (strays.Where(FillsGap).MinBy(other => Differences(other).Length) is { } stray)
        {
            IEnumerable<string> cells = Differences(stray).Select(column => $"{column} '{stray.Row[column]}', not '{first.Row[column]}'");
            return $"{stray} is mismatched with shard {first.Shard} in {first.File}: it has {string.Join(", and ", cells)}."
                + RevisionAdvice(first, stray);
        }

        return $"{Missing(first.Shard, present)} missing from the {first.Row["scheme"]} sweep of {first.File}, at {first.Row.Place}."
            + RevisionAdvice(first);
    }

    private static string Missing(Shard sweep, HashSet<int> present)
    {
        IEnumerable<int> numbers = Enumerable.Range(1, sweep.Count).Where(number => !present.Contains(number));
        string names = string.Join(", ", numbers.Take(NumbersNamed).Select(number => sweep with { Number = number }));
        int missing = sweep.Count - present.Count;
        return missing switch
        {
            1 => $"Shard {names} is",
            <= NumbersNamed => $"Shards {names} are",
            _ => $"Shards {names} and {missing - NumbersNamed} more are",
        };
    }

    // This program cannot finish another revision's sweep.
    private static string RevisionAdvice(params Part[] parts)
    {
        if (Array.Find(parts, part => !part.Row.IsOfCurrentRevision) is not { } other)
            return "";
        return $" {other.File} has {SimulationRevision.Describe([other.Row])} of the simulation, and this program has revision "
            + $"{SimulationRevision.Current}; finish with the program that began it, or run those shards again with --force.";
    }

    private sealed record Part(string File, SweepRow Row, Shard Shard)
    {
        public string Point => string.Join('\n', Shared.Select(column => Row[column]));

        public override string ToString() => $"Shard {Shard} in {File}";
    }
}
