using System.Globalization;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Uwb.Sdr.Radio.Profiles;

/// <summary>A TOML file as dotted keys, with typed reads whose errors name the file, the line and the likely fix.</summary>
internal sealed class TomlFields
{
    private const int MaxDepth = 8;

    private readonly Dictionary<string, (int Line, ValueSyntax? Value)> _fields = [];
    private readonly string _name;

    /// <exception cref="InvalidDataException">The text is not TOML, or has a key that is neither known nor in an open table.</exception>
    public TomlFields(string text, string name, IReadOnlyList<string> known, IReadOnlyList<string> openTables)
    {
        _name = name;
        DocumentSyntax document = Parse(text);
        Add("", document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            string section = NameOf(table.Name!);
            _fields[section] = (table.Name!.Span.Start.Line + 1, null);
            if (table is TableArraySyntax)
                throw Error(section, $"is one section, not a list; write [{section}]");
            Add(section + ".", table.Items);
        }

        bool IsKnown(string key) => known.Contains(key) || openTables.Contains(key[..Math.Max(key.LastIndexOf('.'), 0)]);
        if (_fields.Keys.FirstOrDefault(key => !IsKnown(key)) is string unknown)
            throw Error(unknown, $"is not a known key; {Suggest(unknown, known)}");
    }

    public InvalidDataException Error(string key, string problem) =>
        new(_fields.TryGetValue(key, out (int Line, ValueSyntax?) field) ? $"{_name}, line {field.Line}: {key} {problem}." : $"{_name}: {key} {problem}.");

    public bool HasSection(string key) => Value(key) is null or InlineTableSyntax
        ? _fields.Keys.Any(other => other == key || other.StartsWith(key + ".", StringComparison.Ordinal))
        : throw Error(key, $"must be a section; write [{key}] on a line of its own");

    public string? Text(string key, string example) => !_fields.ContainsKey(key) ? null
        : Value(key) is StringValueSyntax { Value: string text } ? text
        : throw Error(key, $"must be text in quotes, such as \"{example}\"");

    public double? Number(string key, double min, double max, string expected) => !_fields.ContainsKey(key) ? null
        : AsNumber(Value(key)) is double number && number >= min && number <= max ? number
        : throw Error(key, $"must be {expected}" + (Value(key) is StringValueSyntax ? ", without quotes or a unit" : ""));

    public int? Integer(string key, int[] allowed, string expected) => Number(key, allowed.Min(), allowed.Max(), expected) is not double number ? null
        : allowed.Any(value => value == number) ? (int)number
        : throw Error(key, $"must be {expected}");

    public int[]? Integers(string key, int max, string expected) => !_fields.ContainsKey(key) ? null
        : Value(key) is ArraySyntax array && array.Items.Select(item => AsNumber(item.Value)).ToArray() is var numbers && Array.TrueForAll(numbers, n => n >= 0 && n <= max && n % 1 == 0)
            ? [.. numbers.Select(n => (int)n!.Value)]
        : throw Error(key, $"must be {expected}");

    public bool IsList(string key) => Value(key) is ArraySyntax;

    public bool IsWord(string key, string word) => Value(key) is StringValueSyntax text && word.Equals(text.Value, StringComparison.OrdinalIgnoreCase);

    /// <summary>The names in a table.</summary>
    public string[] KeysUnder(string table) =>
        [.. _fields.Keys.Where(key => key.StartsWith(table + ".", StringComparison.Ordinal)).Select(key => key[(table.Length + 1)..])];

    public bool? Boolean(string key)
    {
        if (!_fields.ContainsKey(key))
            return null;
        return Value(key) is BooleanValueSyntax flag ? flag.Value : throw Error(key, "must be true or false, without quotes");
    }

    /// <summary>Text, a number or a truth value, as text.</summary>
    public string AsText(string key) => Value(key) switch
    {
        StringValueSyntax { Value: string text } => text,
        BooleanValueSyntax flag => flag.Value ? "true" : "false",
        var other => AsNumber(other)?.ToString(CultureInfo.InvariantCulture) ?? throw Error(key, "must be text in quotes, a number, true or false"),
    };

    public double[] Numbers(string key, int count, double min, double max, string expected) =>
        [.. Items(key, count, expected).Select(item => AsNumber(item) is double n && n >= min && n <= max ? n : throw Error(key, $"must be {expected}"))];

    public string[] Texts(string key, int count, string expected) =>
        [.. Items(key, count, expected).Select(item => (item as StringValueSyntax)?.Value ?? throw Error(key, $"must be {expected}"))];

    private IEnumerable<ValueSyntax?> Items(string key, int count, string expected) =>
        Value(key) is ArraySyntax array && array.Items.ChildrenCount == count
            ? array.Items.Select(item => item.Value)
            : throw Error(key, $"must be {expected}, of which there are {count}");

    private static double? AsNumber(ValueSyntax? value) => value switch
    {
        IntegerValueSyntax whole => whole.Value,
        FloatValueSyntax number => number.Value,
        _ => null,
    };

    private static string NameOf(KeySyntax key) => string.Join('.', key.DotKeys.Select(part => part.Key).Prepend(key.Key)
        .Select(part => part is BareKeySyntax bare ? bare.Key!.Text : ((StringValueSyntax)part!).Value));

    private static string Suggest(string unknown, IReadOnlyList<string> known)
    {
        static string Leaf(string key) => key[(key.LastIndexOf('.') + 1)..];
        string lower = unknown.ToLowerInvariant(), section = unknown[..(unknown.LastIndexOf('.') + 1)];
        string nearest = known.MinBy(key => Distance(key, lower))!;
        if (known.FirstOrDefault(key => Leaf(key) == Leaf(unknown)) is string elsewhere)
            return elsewhere.Contains('.') ? $"it belongs under {string.Join(" or ", known.Where(key => Leaf(key) == Leaf(unknown)).Select(key => $"[{key.Split('.')[0]}]"))}" : "move it above the first [section]";
        return Distance(nearest, lower) <= 3 && nearest.Length > 3 || Distance(nearest, lower) == 0 ? $"did you mean {Leaf(nearest)}"
            : known.FirstOrDefault(key => key.Length > 3 && lower.Length > 3 && (key.Contains(lower, StringComparison.Ordinal) || lower.StartsWith(key, StringComparison.Ordinal))) is string similar ? $"did you mean {Leaf(similar)}"
            : $"use {string.Join(", ", known.Where(key => key[..(key.LastIndexOf('.') + 1)] == section).DefaultIfEmpty("rx or tx").Select(Leaf))}";
    }

    // Levenshtein's, on at most the first 64 characters.
    private static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, Math.Min(b.Length, 64) + 1)];
        foreach (char c in a)
        {
            for (int j = 1, diagonal = row[0]++; j < row.Length; j++)
                (row[j], diagonal) = (Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (c == b[j - 1] ? 0 : 1)), row[j]);
        }

        return row[^1];
    }

    private ValueSyntax? Value(string key) => _fields.GetValueOrDefault(key).Value;

    private DocumentSyntax Parse(string text)
    {
        int line = 0;
        string message = "";
        try
        {
            DocumentSyntax document = SyntaxParser.Parse(text, new TomlSerializerOptions { MaxDepth = MaxDepth }, _name, validate: true);
            if (document.Diagnostics.FirstOrDefault(diagnostic => diagnostic.Kind == DiagnosticMessageKind.Error) is not { } error)
                return document;
            line = error.Span.Start.Line;
            message = error.Message;
        }
        catch (TomlException error)
        {
            // Only the limit on nesting is thrown, and it comes without a place.
            string[] lines = text.Split('\n');
            line = Array.IndexOf(lines, lines.MaxBy(candidate => candidate.Count(c => c is '[' or '{' or '.')));
            throw new InvalidDataException($"{_name}, line {line + 1}: {error.Message.Split('.')[0]}. A profile needs only lists of numbers.", error);
        }

        string value = (text.Split('\n').ElementAtOrDefault(line) ?? "").Split('#')[0].Split('=', 2).ElementAtOrDefault(1)?.Trim() ?? "";
        string fix = message.Contains("already defined", StringComparison.Ordinal) ? "Keep it only once."
            : value is ['“' or '”' or '„' or '‘', ..] ? "Use straight quotes."
            : value is [>= '0' and <= '9' or '-', ..] ? "Write a number with a decimal point and no unit, such as 7.68e6, and a list in brackets, such as [0, 1]."
            : value is [>= 'A' and <= 'z' and not '[', ..] ? "Put text in quotes."
            : "Each line is key = value or a [section].";
        message = message.Length > 120 ? message[..120] : message;
        throw new InvalidDataException(string.Create(CultureInfo.InvariantCulture, $"{_name}, line {line + 1}: {message.TrimEnd('.')}. {fix}"));
    }

    private void Add(string prefix, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            string key = prefix + NameOf(pair.Key!);
            _fields[key] = (pair.Key!.Span.Start.Line + 1, pair.Value);
            if (pair.Value is InlineTableSyntax table)
                Add(key + ".", table.Items.Select(item => item.KeyValue!));
        }
    }
}
