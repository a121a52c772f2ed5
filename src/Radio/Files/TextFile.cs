using System.Text;

namespace Uwb.Sdr.Radio.Files;

/// <summary>
/// Reads text files as editors really save them: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or
/// Windows-1252.
/// </summary>
internal static class TextFile
{
    /// <exception cref="InvalidDataException">The file is larger than <paramref name="maxBytes"/>.</exception>
    public static string ReadText(string path, int maxBytes, out bool guessed) =>
        Encoding.UTF8.GetString(ToUtf8(FileExtent.Whole(path).ReadAll(maxBytes), out guessed).Span);

    /// <summary>The text as UTF-8 without a mark. What is not Unicode is <paramref name="guessed"/> to be Windows-1252.</summary>
    public static ReadOnlyMemory<byte> ToUtf8(ReadOnlyMemory<byte> bytes, out bool guessed)
    {
        // Without a mark, the zeros around a first ASCII character give the encoding away.
        (Encoding? encoding, int mark) = bytes.Span switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (null, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            [not 0, 0, ..] => (Encoding.Unicode, 0),
            [0, not 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => ((Encoding?)null, 0),
        };
        bytes = bytes[mark..];
        guessed = encoding is null && !System.Text.Unicode.Utf8.IsValid(bytes.Span);
        if (guessed)
            encoding = CodePagesEncodingProvider.Instance.GetEncoding(1252);
        return encoding is null ? bytes : Encoding.UTF8.GetBytes(encoding.GetString(bytes.Span));
    }
}
