using System.Globalization;
using System.Text.RegularExpressions;
using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>
/// Reads a code rate that a spreadsheet has taken for a date or worked out as a number. No two rates have the same two numbers,
/// so it does not matter which of them became the month.
/// </summary>
internal static partial class CodeRateCell
{
    // A rate shown to two decimals is off by less than this.
    private const double Rounding = 0.006;

    public static readonly string[] Known = [.. Enum.GetValues<CodeRate>().Select(ModeNames.Of)];

    // How the months that can come up begin, in the languages of western Europe.
    private static readonly (string Start, int Month)[] Months =
    [
        ("jan", 1), ("jän", 1), ("gen", 1), ("ene", 1), ("f", 2), ("mai", 5), ("may", 5), ("mag", 5), ("mei", 5), ("maj", 5), ("m", 3),
        ("jun", 6), ("juin", 6), ("giu", 6), ("ap", 4), ("av", 4), ("ab", 4), ("au", 8), ("ao", 8), ("ag", 8),
    ];

    /// <summary>The rate's usual name; null if the cell, in lower case, holds none.</summary>
    public static string? Read(string cell)
    {
        if (Known.Contains(cell))
            return cell;
        string withPoint = cell.Replace(',', '.');
        if (double.TryParse(withPoint, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value < 1)
            return Find((top, bottom) => Math.Abs(value - (double)top / bottom) < Rounding);

        // A date's day and month, without its year.
        int[] parts = [.. Parts().Matches(cell).Select(part => Part(part.Value)).Where(part => part is > 0 and < 20).Order()];
        return Find((top, bottom) => parts.SequenceEqual([top, bottom]));
    }

    private static string? Find(Func<int, int, bool> isFraction) =>
        Array.Find(Known, name => name is [char top, '/', char bottom] && isFraction(top - '0', bottom - '0'));

    private static int Part(string text)
    {
        if (int.TryParse(text, CultureInfo.InvariantCulture, out int number))
            return number;
        return Array.Find(Months, month => text.StartsWith(month.Start, StringComparison.Ordinal)).Month;
    }

    [GeneratedRegex(@"\d+|\p{L}{3,}")]
    private static partial Regex Parts();
}
