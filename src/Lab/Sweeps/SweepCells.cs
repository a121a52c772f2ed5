using System.Globalization;

namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>Reads the numbers of a sweep file, however a spreadsheet has formatted them.</summary>
internal static class SweepCells
{
    private static readonly string[] Counts =
        ["bits", "bit_errors", "frames", "frame_errors", "squared_bit_errors", "length", "sweep_frames"];

    // These only ever group thousands. A comma or a point may also be the decimal mark.
    private static readonly char[] Spacers = [' ', '\'', '’', '\u00A0', '\u202F'];
    private static readonly char[] Separators = [',', '.', .. Spacers];

    /// <summary>The mark that groups thousands in a row, if its rates show it: they are below 1, so theirs is the decimal mark.</summary>
    public static char? ThousandsMark(IEnumerable<(string Column, string Cell)> row)
    {
        string rates = string.Concat(row.Where(pair => pair.Column is ['b' or 'p', 'e', 'r', ..]).Select(pair => pair.Cell));
        if (rates.Contains(','))
            return '.';
        return rates.Contains('.') ? ',' : null;
    }

    /// <summary>One seed or several, in full. A seed that read as another would have its frames counted twice in a merge.</summary>
    /// <exception cref="InvalidDataException">One is not a whole number.</exception>
    public static string ReadSeeds(string cell, string place)
    {
        string Read(string seed) => ReadSeed(seed) ?? throw new InvalidDataException(
            $"{place}: seed is '{cell}', not a whole number in full; if a spreadsheet rounded it, put back the --seed that was used.");
        return string.Join(' ', cell.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Read));
    }

    /// <exception cref="InvalidDataException">It is not a number, or not one that its column can hold.</exception>
    public static double ReadNumber(string column, string cell, char? thousands, string place)
    {
        bool isCount = Counts.Contains(column);
        string text = WithoutGrouping(cell, isCount, thousands).Replace(',', '.').Replace('−', '-');
        bool isPercent = text.EndsWith('%');
        string digits = isPercent ? text[..^1] : text;
        if (!double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) || !double.IsFinite(number))
            throw new InvalidDataException($"{place}: {column} is '{cell}', which is not a number.");
        number /= isPercent ? 100 : 1;

        if (!SweepColumns.Results.Contains(column))
            return number;
        if (isCount && (number is < 0 or > 1e18 || !double.IsInteger(number)))
            throw new InvalidDataException($"{place}: {column} is '{cell}', but must be a whole number, 0 or more.");
        if (!isCount && number is < 0 or > 1)
            throw new InvalidDataException($"{place}: {column} is '{cell}', but must be from 0 to 1.");
        return number;
    }

    private static string? ReadSeed(string text)
    {
        string[] groups = text.Split(Separators);
        if (groups is [_, .., { Length: not 3 } decimals] && decimals.All(digit => digit == '0'))
            groups = groups[..^1];
        if (groups.Skip(1).Any(group => group.Length != 3))
            return null;
        bool isWhole = ulong.TryParse(string.Concat(groups), NumberStyles.None, CultureInfo.InvariantCulture, out ulong seed);
        return isWhole ? SweepColumns.Text(seed) : null;
    }

    private static string WithoutGrouping(string cell, bool isCount, char? thousands)
    {
        // In a count, any separator can only group thousands.
        string[] groups = cell.Split(Separators);
        if (isCount && groups.Skip(1).All(group => group.Length == 3 && group.All(char.IsAsciiDigit)))
            return string.Concat(groups);

        bool Groups(char mark, int at) =>
            (mark == thousands || Spacers.Contains(mark)) && cell[(at + 1)..].TakeWhile(char.IsAsciiDigit).Count() == 3;
        return string.Concat(cell.Where((mark, at) => !Groups(mark, at)));
    }
}
