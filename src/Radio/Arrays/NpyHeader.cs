using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>
/// The start of a .npy file (numpy.lib.format): a mark, a version, a length, and a Python dictionary that is matched, never evaluated.
/// </summary>
/// <param name="Dtype">Byte order, kind and size, such as <c>&lt;c8</c>; or <see cref="Structured"/>.</param>
/// <param name="IsColumnMajor">Whether the values are in Fortran order.</param>
/// <param name="Shape">Empty for a scalar.</param>
internal sealed partial record NpyHeader(string Dtype, bool IsColumnMajor, long[] Shape)
{
    /// <summary>Stands for any list of fields.</summary>
    public const string Structured = "[";

    private const int Alignment = 64;

    public static ReadOnlySpan<byte> Mark => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static NpyHeader Read(ByteSection source)
    {
        string text = ReadText(source);
        string dtype = Field(DtypeField(), text);
        if (dtype == Structured)
            return new NpyHeader(dtype, false, []);

        string[] lengths = Field(ShapeField(), text).Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return new NpyHeader(dtype, Field(OrderField(), text) == "True", [.. lengths.Select(ParseLength)]);
    }

    /// <summary>Writes version 1.0, padded so that the values are aligned.</summary>
    public void Write(Stream destination)
    {
        string lengths = string.Join(", ", Shape) + (Shape.Length == 1 ? "," : "");
        string text = $"{{'descr': '{Dtype}', 'fortran_order': {IsColumnMajor}, 'shape': ({lengths}), }}";
        int unpaddedBytes = Mark.Length + 4 + text.Length + 1;
        text += new string(' ', Alignment - unpaddedBytes % Alignment) + '\n';
        destination.Write([.. Mark, 1, 0, (byte)text.Length, (byte)(text.Length >> 8), .. Encoding.ASCII.GetBytes(text)]);
    }

    private static string ReadText(ByteSection source)
    {
        if (!Mark.SequenceEqual(source.Take(Mark.Length)))
            throw Damaged();
        byte[] version = source.Take(2);
        if (version is not [1 or 2 or 3, 0])
            throw new InvalidDataException($"it is .npy version {version[0]}.{version[1]}, and only versions 1 to 3 are read");

        Span<byte> lengthField = [0, 0, 0, 0];
        source.Fill(lengthField[..(version[0] == 1 ? 2 : 4)]);
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(lengthField);
        if (length > ArrayLimits.MaxHeaderBytes)
            throw new InvalidDataException($"a .npy header has {length} bytes, and the limit is {ArrayLimits.MaxHeaderBytes}");

        // Version 3 is UTF-8, which differs only in the names of a structured type's fields.
        return Encoding.Latin1.GetString(source.Take((int)length)).Replace('"', '\'');
    }

    private static string Field(Regex pattern, string text) =>
        pattern.Match(text) is { Success: true } match ? match.Groups["value"].Value : throw Damaged();

    // Python 2 put an L after a long integer.
    private static long ParseLength(string text) =>
        long.TryParse(text.TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out long length) ? length : throw Damaged();

    private static InvalidDataException Damaged() => new("it is damaged: a .npy header does not give a type, an order and a shape");

    [GeneratedRegex(@"'descr'\s*:\s*(?:(?<value>\[)|'(?<value>[<>|=][!-&(-~]{1,31})')")]
    private static partial Regex DtypeField();

    [GeneratedRegex(@"'fortran_order'\s*:\s*(?<value>True|False)")]
    private static partial Regex OrderField();

    [GeneratedRegex(@"'shape'\s*:\s*\((?<value>[0-9L,\s]*)\)")]
    private static partial Regex ShapeField();
}
