using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline.Codes;
using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Pipeline;

/// <summary>
/// Reads a <see cref="UserCode"/> from TOML. The keys are <c>name</c>, <c>differential</c>, <c>rows</c> and the table <c>[let]</c>,
/// and only <c>rows</c> is needed.
/// </summary>
public static class CodeFile
{
    private const string ResourcePrefix = "codes/";
    private const int MaxBytes = 1 << 20;

    /// <summary>The names of the codes that are shipped.</summary>
    internal static IEnumerable<string> Shipped => typeof(CodeFile).Assembly.GetManifestResourceNames()
        .Where(name => name.StartsWith(ResourcePrefix, StringComparison.Ordinal))
        .Select(name => name[ResourcePrefix.Length..])
        .Order(StringComparer.Ordinal);

    /// <summary>Reads a file or, if there is none at that path, the shipped code of that name, such as <c>golden</c>.</summary>
    /// <exception cref="InvalidDataException">There is no such code, or it has a mistake, whose place and cause are given.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static UserCode Load(string pathOrName)
    {
        ArgumentNullException.ThrowIfNull(pathOrName);
        if (File.Exists(pathOrName))
        {
            string text = TextFile.ReadText(pathOrName, MaxBytes, out _);
            return new CodeDocument(text, pathOrName).ToCode(Path.GetFileNameWithoutExtension(pathOrName));
        }

        if (Shipped.FirstOrDefault(name => name.Equals(pathOrName, StringComparison.OrdinalIgnoreCase)) is not string shipped)
        {
            string problem = Directory.Exists(pathOrName) ? "is a folder, not a code file" : "does not exist";
            throw new InvalidDataException($"{pathOrName} {problem}. Give a file, or a shipped code: {string.Join(", ", Shipped)}.");
        }

        using var reader = new StreamReader(typeof(CodeFile).Assembly.GetManifestResourceStream(ResourcePrefix + shipped)!);
        return Parse(reader.ReadToEnd(), shipped);
    }

    /// <summary>Reads the text of a code file, such as <see cref="UserCode.Text"/>.</summary>
    /// <param name="text">The TOML.</param>
    /// <param name="source">What to call it in a message.</param>
    /// <exception cref="InvalidDataException">The text has a mistake; the message gives its line, row, column and cause.</exception>
    public static UserCode Parse(string text, string source = "the code")
    {
        ArgumentNullException.ThrowIfNull(text);
        return new CodeDocument(text, source).ToCode(defaultName: "");
    }
}
