using System.Text;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>A growing list of strings of one width, each padded as its reader expects: zeros for NumPy, spaces for MATLAB.</summary>
internal sealed class TextColumn(SpooledArray array, ArrayFormat format)
{
    public long Rows => array.Rows;

    /// <summary>The width that a string needs.</summary>
    public static int Width(string text) => text.EnumerateRunes().Count();

    /// <exception cref="ArgumentException">The text is wider than the column.</exception>
    public void Append(string text)
    {
        int spare = array.RowValues - Width(text);
        if (spare < 0)
            throw new ArgumentException($"The strings of {array.Name} have at most {array.RowValues} characters.", nameof(text));

        byte[] row = format == ArrayFormat.Mat
            ? Encoding.Unicode.GetBytes(WithoutSurrogates(text) + new string(' ', spare))
            : Encoding.UTF32.GetBytes(text + new string('\0', spare));
        array.Append(row, 1);
    }

    // MATLAB counts a surrogate pair as two characters and SciPy as one, so no shape would suit both.
    private static string WithoutSurrogates(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune => rune.IsBmp ? rune : Rune.ReplacementChar));
}
