using System.Globalization;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.UserCodes;

namespace Uwb.Sdr.Pipeline.Codes;

/// <summary>The keys of a code file, with the line of each entry, so that a mistake in the code can be given its line too.</summary>
internal sealed class CodeDocument
{
    /// <summary>Characters in a file: room for the largest code, and as much again for comments.</summary>
    public const int MaxLength = 2 * CodeLimits.MaxTotalLength;

    /// <summary>TOML's lists and tables inside each other. A code needs two levels.</summary>
    public const int MaxNesting = 8;

    private const string LetPrefix = "let.", Unnamed = "unnamed";
    private const string RowsExample = "rows = [[\"s1\", \"s2\"], [\"-conj(s2)\", \"conj(s1)\"]]";

    private readonly string _source;
    private readonly Dictionary<string, int> _keyLines = [];
    private readonly Dictionary<CodePlace, int> _placeLines = [];
    private readonly Dictionary<string, string> _let = [];
    private readonly List<string[]> _rows = [];
    private string? _name;
    private bool _isDifferential;

    /// <exception cref="InvalidDataException">The text is not TOML, or its keys are not those of a code.</exception>
    public CodeDocument(string text, string source)
    {
        _source = source;
        if (text.Length > MaxLength)
            throw Error(0, $"It is longer than {MaxLength} characters, the limit for a code file.");

        DocumentSyntax document = Parse(text.TrimStart('\uFEFF').Replace("\r\n", "\n").Replace('\r', '\n'));
        Read("", document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            string section = NameOf(table.Name!);
            if (section != "let" || table is TableArraySyntax)
                throw Error(LineOf(table.Name!), $"Unknown section {CodePlace.Show(section)}; the only section is [let].");
            Claim(section, LineOf(table.Name!));
            Read(LetPrefix, table.Items);
        }

        if (!_keyLines.ContainsKey("rows"))
            throw Error(0, $"rows is missing; write a row for each slot, such as {RowsExample}.");
    }

    /// <exception cref="InvalidDataException">The code has a mistake.</exception>
    public UserCode ToCode(string defaultName)
    {
        if (_name is not null && !UserCode.IsName(_name))
            throw Error(_keyLines["name"], $"name must be 1 to {CodeLimits.MaxNameLength} printable characters on one line.");
        try
        {
            return new UserCode(_name ?? (UserCode.IsName(defaultName) ? defaultName : Unnamed), _rows, _let, _isDifferential);
        }
        catch (ArgumentException error)
        {
            // An entry that a row lacks has only the row's line.
            CodePlace? place = CodePlace.Of(error);
            int line = place is null ? 0 : _placeLines.GetValueOrDefault(place, _placeLines.GetValueOrDefault(new CodePlace(place.Row)));
            throw Error(line, error.Message, error);
        }
    }

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;

    private static string NameOf(KeySyntax key) => string.Join('.', key.DotKeys.Select(part => part.Key).Prepend(key.Key)
        .Select(part => part is BareKeySyntax bare ? bare.Key?.Text : (part as StringValueSyntax)?.Value));

    private static string AdviceOn(string line)
    {
        if (line.AsSpan().ContainsAny("“”„‘’"))
            return "Use straight quotes.";
        return line.Contains('"') ? "Check the quotes, commas and brackets." : "Put names and expressions in quotes, such as \"s1\".";
    }

    private DocumentSyntax Parse(string text)
    {
        DocumentSyntax document;
        try
        {
            // Keys that come twice are found here instead, which spares the parser's costly check of long dotted keys.
            document = SyntaxParser.Parse(text, new TomlSerializerOptions { MaxDepth = MaxNesting }, _source, validate: false);
        }
        catch (TomlException error)
        {
            throw Error(0, $"Lists are nested more than {MaxNesting} deep; write {RowsExample}.", error);
        }
        catch (ArgumentOutOfRangeException error)
        {
            // The parser fails so while it describes a backslash at the very end of the text.
            throw Error(text.Count('\n') + 1, "This is not TOML: it ends inside quotes, after a backslash.", error);
        }

        if (document.Diagnostics.FirstOrDefault(diagnostic => diagnostic.Kind == DiagnosticMessageKind.Error) is not { } fault)
            return document;
        int line = fault.Span.Start.Line;
        string advice = AdviceOn(text.Split('\n').ElementAtOrDefault(line) ?? "");
        throw Error(line + 1, $"This is not TOML: {CodePlace.Show(fault.Message).TrimEnd('.')}. {advice}");
    }

    private void Read(string prefix, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            string key = prefix + NameOf(pair.Key!);
            int line = LineOf(pair.Key!);
            Claim(key, line);
            Read(key, pair.Value, line);
        }
    }

    private void Read(string key, ValueSyntax? value, int line)
    {
        switch (key)
        {
            case "name":
                _name = (value as StringValueSyntax)?.Value ?? throw Error(line, "name must be text in quotes.");
                break;
            case "differential":
                _isDifferential = (value as BooleanValueSyntax)?.Value
                    ?? throw Error(line, "differential must be true or false, without quotes.");
                break;
            case "rows":
                ReadRows(value as ArraySyntax ?? throw Error(line, $"rows must be a list of rows, such as {RowsExample}."));
                break;
            case "let":
                InlineTableSyntax table = value as InlineTableSyntax
                    ?? throw Error(line, "let is a section; write [let] on a line of its own.");
                Read(LetPrefix, table.Items.Select(item => item.KeyValue).OfType<KeyValueSyntax>());
                break;
            case "let.rows" or "let.name" or "let.differential":
                throw Error(line, $"{key[LetPrefix.Length..]} is under [let]; move it above that line.");
            case var _ when key.StartsWith(LetPrefix, StringComparison.Ordinal):
                string name = key[LetPrefix.Length..];
                _let[name] = Expression(value, CodePlace.OfDefinition(name), line);
                break;
            default:
                throw Error(line, $"Unknown key {CodePlace.Show(key)}; use name, differential and rows, and put definitions under [let].");
        }
    }

    private void ReadRows(ArraySyntax rows)
    {
        foreach (ValueSyntax row in rows.Items.Select(item => item.Value).OfType<ValueSyntax>())
        {
            var place = new CodePlace(_rows.Count + 1);
            _placeLines[place] = LineOf(row);
            if (row is not ArraySyntax entries)
                throw Error(LineOf(row), place.Error($"each row is a list in brackets of its own, as in {RowsExample}").Message);

            IEnumerable<ValueSyntax> values = entries.Items.Select(item => item.Value).OfType<ValueSyntax>();
            _rows.Add([.. values.Select((value, i) => Expression(value, place with { Column = i + 1 }, LineOf(value)))]);
        }
    }

    private string Expression(ValueSyntax? value, CodePlace place, int line)
    {
        _placeLines[place] = line;
        return value switch
        {
            StringValueSyntax { Value: string text } => text,
            IntegerValueSyntax whole => whole.Value.ToString(CultureInfo.InvariantCulture),
            FloatValueSyntax number when double.IsFinite(number.Value) => number.Value.ToString(CultureInfo.InvariantCulture),
            _ => throw Error(line, place.Error("the value must be an expression in quotes, or a finite number").Message),
        };
    }

    private void Claim(string key, int line)
    {
        if (!_keyLines.TryAdd(key, line))
            throw Error(line, $"{CodePlace.Show(key)} is already given on line {_keyLines[key]}; keep it only once.");
    }

    private InvalidDataException Error(int line, string problem, Exception? cause = null) =>
        new(line > 0 ? $"{_source}, line {line}: {problem}" : $"{_source}: {problem}", cause);
}
