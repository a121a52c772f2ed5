namespace Uwb.Sdr.Radio.Recordings;

/// <summary>
/// Python's <c>json</c> module writes the bare words <c>NaN</c>, <c>Infinity</c> and <c>-Infinity</c>, which are not
/// JSON.
/// </summary>
internal static class NonFiniteJson
{
    /// <summary>The text with <c>null</c> for each such word outside quotes; null if it has none.</summary>
    public static byte[]? ToNulls(ReadOnlySpan<byte> text)
    {
        using var mended = new MemoryStream();
        int copied = 0;
        bool isQuoted = false;
        for (int at = 0; at < text.Length; at++)
        {
            if (text[at] == '"')
            {
                isQuoted = !isQuoted;
            }
            else if (isQuoted)
            {
                at += text[at] == '\\' ? 1 : 0;
            }
            else if (WordLength(text[at..]) is int length and > 0)
            {
                mended.Write(text[copied..at]);
                mended.Write("null"u8);
                copied = at + length;
                at = copied - 1;
            }
        }

        if (copied == 0)
            return null;
        mended.Write(text[copied..]);
        return mended.ToArray();
    }

    private static int WordLength(ReadOnlySpan<byte> text) => text[0] switch
    {
        (byte)'N' when text.StartsWith("NaN"u8) => 3,
        (byte)'I' when text.StartsWith("Infinity"u8) => 8,
        (byte)'-' when text.StartsWith("-Infinity"u8) => 9,
        _ => 0,
    };
}
