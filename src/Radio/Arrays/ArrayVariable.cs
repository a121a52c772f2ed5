namespace Uwb.Sdr.Radio.Arrays;

/// <summary>A variable that a file holds, whether or not it was read.</summary>
/// <param name="Name">Empty for the one array of a .npy file.</param>
/// <param name="Kind">What it is, in words that can follow "is": "numeric", "text", "a cell array", "a struct" and so on.</param>
internal sealed record ArrayVariable(string Name, string Kind)
{
    public const string Numeric = "numeric";
    public const string Text = "text";

    public bool IsNumeric => Kind == Numeric;
}
