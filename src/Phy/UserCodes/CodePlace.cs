namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>Where a mistake is: a row, an entry, or a name under [let]. Rows and columns count from 1, and 0 is none.</summary>
internal sealed record CodePlace(int Row, int Column = 0, string? Definition = null)
{
    public static CodePlace OfDefinition(string name) => new(0, 0, name);

    /// <summary>The place that <see cref="Error"/> named, so that a file's reader can add the line.</summary>
    public static CodePlace? Of(ArgumentException error) => error.Data[nameof(CodePlace)] as CodePlace;

    /// <summary>A user's text, made fit for a message of one line.</summary>
    public static string Show(string text)
    {
        string start = string.Concat(text.Take(CodeLimits.MaxNameLength).Select(c => char.IsControl(c) || char.IsSurrogate(c) ? '?' : c));
        return start.Length < text.Length ? start + "..." : start;
    }

    /// <summary>The error for a cause here, at a <paramref name="character"/> of the expression if that is above 0.</summary>
    public ArgumentException Error(string cause, int character = 0)
    {
        var error = new ArgumentException(character > 0 ? $"In {this}, at character {character}: {cause}." : $"In {this}: {cause}.");
        error.Data[nameof(CodePlace)] = this;
        return error;
    }

    public override string ToString()
    {
        if (Definition is not null)
            return $"[let] {Show(Definition)}";
        return Column > 0 ? $"row {Row}, column {Column}" : $"row {Row}";
    }
}
