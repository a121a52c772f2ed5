namespace Uwb.Sdr.Radio.Profiles;

/// <summary>Guesses what was meant by a dotted key that is not known.</summary>
internal static class KeySuggestion
{
    // A typing mistake is at most this many edits. A key no longer than that would be near to anything short.
    private const int MaxEdits = 3;

    private const int MaxComparedLength = 64;

    /// <summary>The advice, such as <c>did you mean sample_rate</c>.</summary>
    public static string For(string unknown, IReadOnlyList<string> known)
    {
        string[] misplaced = [.. known.Where(key => Leaf(key) == Leaf(unknown))];
        if (misplaced.Length > 0)
            return WhereItBelongs(misplaced);
        if (FindSimilar(unknown.ToLowerInvariant(), known) is string similar)
            return $"did you mean {Leaf(similar)}";

        IEnumerable<string> siblings = known.Where(key => Section(key) == Section(unknown)).DefaultIfEmpty("rx or tx");
        return $"use {string.Join(", ", siblings.Select(Leaf))}";
    }

    private static string Leaf(string key) => key[(key.LastIndexOf('.') + 1)..];

    private static string Section(string key) => key[..(key.LastIndexOf('.') + 1)];

    private static string WhereItBelongs(string[] keys)
    {
        if (!keys[0].Contains('.'))
            return "move it above the first [section]";
        IEnumerable<string> sections = keys.Select(key => $"[{key.Split('.')[0]}]");
        return $"it belongs under {string.Join(" or ", sections)}";
    }

    // The key that was mistyped, or else one that was shortened or lengthened.
    private static string? FindSimilar(string typed, IReadOnlyList<string> known)
    {
        string nearest = known.MinBy(key => EditDistance(key, typed))!;
        int edits = EditDistance(nearest, typed);
        if (edits == 0 || (edits <= MaxEdits && nearest.Length > MaxEdits))
            return nearest;
        if (typed.Length <= MaxEdits)
            return null;

        bool Overlaps(string key) => key.Contains(typed, StringComparison.Ordinal) || typed.StartsWith(key, StringComparison.Ordinal);
        return known.FirstOrDefault(key => key.Length > MaxEdits && Overlaps(key));
    }

    // Levenshtein's, with one row of its table kept.
    private static int EditDistance(string key, string typed)
    {
        int[] row = [.. Enumerable.Range(0, Math.Min(typed.Length, MaxComparedLength) + 1)];
        foreach (char letter in key)
        {
            int diagonal = row[0];
            row[0]++;
            for (int j = 1; j < row.Length; j++)
            {
                int insertOrDelete = Math.Min(row[j], row[j - 1]) + 1;
                int substitute = diagonal + (letter == typed[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(insertOrDelete, substitute);
            }
        }

        return row[^1];
    }
}
