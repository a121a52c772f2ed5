using System.Globalization;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Uwb.Sdr.Radio.Profiles;

/// <summary>A TOML file as dotted keys, with typed reads whose errors name the file, the line and the likely fix.</summary>
internal sealed class TomlFields
{
    private const int MaxDepth = 8;

    // The parser's own message is cut to this many characters.
    private const int MaxMessageLength = 120;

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
            throw Error(unknown, $"is not a known key; {KeySuggestion.For(unknown, known)}");
    }

    public InvalidDataException Error(string key, string problem)
    {
        string place = _fields.TryGetValue(key, out (int Line, ValueSyntax?) field) ? $"{_name}, line {field.Line}" : _name;
        return new InvalidDataException($"{place}: {key} {problem}.");
    }

    public bool HasSection(string key) => Value(key) is null or InlineTableSyntax
        ? _fields.Keys.Any(other => other == key || other.StartsWith(key + ".", StringComparison.Ordinal))
        : throw Error(key, $"must be a section; write [{key}] on a line of its own");

    public string? Text(string key, string example)
    {
        if (!_fields.ContainsKey(key))
            return null;
        if (Value(key) is StringValueSyntax { Value: string text })
            return text;
        throw Error(key, $"must be text in quotes, such as \"{example}\"");
    }

    public double? Number(string key, double min, double max, string expected)
    {
        if (!_fields.ContainsKey(key))
            return null;
        if (NumberWithin(Value(key), min, max) is double number)
            return number;
        string hint = Value(key) is StringValueSyntax ? ", without quotes or a unit" : "";
        throw Error(key, $"must be {expected}{hint}");
    }

    public int? Integer(string key, int[] allowed, string expected)
    {
        if (Number(key, allowed.Min(), allowed.Max(), expected) is not double number)
            return null;
        if (allowed.Any(value => value == number))
            return (int)number;
        throw Error(key, $"must be {expected}");
    }

    public int[]? Integers(string key, int max, string expected)
    {
        if (!_fields.ContainsKey(key))
            return null;
        if (Value(key) is ArraySyntax array)
        {
            double?[] numbers = [.. array.Items.Select(item => NumberWithin(item.Value, 0, max))];
            if (Array.TrueForAll(numbers, number => number % 1 == 0))
                return [.. numbers.Select(number => (int)number!.Value)];
        }

        throw Error(key, $"must be {expected}");
    }

    public bool IsList(string key) => Value(key) is ArraySyntax;

    public bool IsWord(string key, string word) =>
        Value(key) is StringValueSyntax text && word.Equals(text.Value, StringComparison.OrdinalIgnoreCase);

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
        var other => AsNumber(other)?.ToString(CultureInfo.InvariantCulture)
            ?? throw Error(key, "must be text in quotes, a number, true or false"),
    };

    public double[] Numbers(string key, int count, double min, double max, string expected) =>
        [.. Items(key, count, expected).Select(item => NumberWithin(item, min, max) ?? throw Error(key, $"must be {expected}"))];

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

    private static double? NumberWithin(ValueSyntax? value, double min, double max) =>
        AsNumber(value) is double number && number >= min && number <= max ? number : null;

    // The likely fix for a line that is not TOML, from the parser's message and the way that the line's value begins.
    private static string SyntaxFix(string message, string line)
    {
        if (message.Contains("already defined", StringComparison.Ordinal))
            return "Keep it only once.";

        string withoutComment = line.Split('#')[0];
        string value = withoutComment.Split('=', 2).ElementAtOrDefault(1)?.Trim() ?? "";
        return value switch
        {
            ['“' or '”' or '„' or '‘', ..] => "Use straight quotes.",
            [>= '0' and <= '9' or '-', ..] =>
                "Write a number with a decimal point and no unit, such as 7.68e6, and a list in brackets, such as [0, 1].",
            [>= 'A' and <= 'z' and not '[', ..] => "Put text in quotes.",
            _ => "Each line is key = value or a [section].",
        };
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
            string reason = error.Message.Split('.')[0];
            throw new InvalidDataException($"{_name}, line {line + 1}: {reason}. A profile needs only lists of numbers.", error);
        }
        catch (ArgumentOutOfRangeException error)
        {
            // The parser fails so while it describes a backslash at the very end of the text.
            throw new InvalidDataException($"{_name}, line {text.Count('\n') + 1}: it ends inside quotes, after a backslash.", error);
        }

        string fix = SyntaxFix(message, text.Split('\n').ElementAtOrDefault(line) ?? "");
        string problem = message[..Math.Min(message.Length, MaxMessageLength)].TrimEnd('.');
        throw new InvalidDataException(string.Create(CultureInfo.InvariantCulture, $"{_name}, line {line + 1}: {problem}. {fix}"));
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
