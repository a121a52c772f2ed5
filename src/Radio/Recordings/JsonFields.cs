using System.Globalization;
using System.Text.Json;
using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>Typed reads of one JSON object's fields, with errors and warnings that name the file and the field.</summary>
internal readonly struct JsonFields
{
    public const int MaxDepth = 32;

    private static readonly JsonDocumentOptions Options =
        new() { MaxDepth = MaxDepth, AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    private readonly JsonElement _element;
    private readonly string _path, _place;
    private readonly HashSet<(string Key, string Place, string Remark)> _notes;

    private JsonFields(JsonElement element, string path, string place, HashSet<(string, string, string)> notes)
    {
        if (element.ValueKind != JsonValueKind.Object)
            throw new InvalidDataException($"{path}: {place} must be a JSON object.");
        _element = element;
        _path = path;
        _place = place;
        _notes = notes;
    }

    /// <summary>
    /// Parses a file's bytes, in any encoding, and reads its top object. If that succeeds, each <see cref="Note"/> is
    /// logged.
    /// </summary>
    /// <exception cref="InvalidDataException">It is not JSON, or is nested more than <see cref="MaxDepth"/> deep.</exception>
    public static T Parse<T>(ReadOnlyMemory<byte> bytes, FileExtent file, Func<JsonFields, T> read)
    {
        using JsonDocument document = ParseDocument(TextFile.ToUtf8(bytes, out bool guessed), file, guessed);
        var notes = new HashSet<(string, string, string)>();
        T result = read(new JsonFields(document.RootElement, file.Name, "the file", notes));
        foreach ((string key, string place, string remark) in notes)
            file.Warn($"departs from SigMF 1: {key} in {place} {remark}");
        return result;
    }

    /// <summary>The text at a place in a list; null if there is none.</summary>
    public static string? TextAt(JsonElement list, int index)
    {
        try
        {
            return index < list.GetArrayLength() ? list[index].GetString() : null;
        }
        catch (InvalidOperationException)
        {
            return null;
        }
    }

    public InvalidDataException Error(string key, string problem) => new($"{_path}: {key} in {_place} {problem}.");

    public InvalidDataException Missing(string key) => Error(key, Kind(key) == JsonValueKind.Null ? "is null" : "is missing");

    /// <summary>Records how a field that breaks the rules was read.</summary>
    public void Note(string key, string remark) => _notes.Add((key, _place, remark));

    /// <summary>What kind of value a field has; null if there is no such field.</summary>
    public JsonValueKind? Kind(string key) => Lookup(key)?.ValueKind;

    /// <summary>The entries of a list, of whatever kind.</summary>
    public IEnumerable<JsonElement> Items(string key) => Find(key) switch
    {
        null => [],
        { ValueKind: JsonValueKind.Array } array => array.EnumerateArray(),
        _ => throw Error(key, "must be a list"),
    };

    /// <summary>One of the <see cref="Items"/> of a list, which must be an object.</summary>
    public JsonFields Entry(string key, JsonElement item) => new(item, _path, $"an entry of {key}", _notes);

    public JsonFields Object(string key) => new(Find(key) ?? throw Missing(key), _path, key, _notes);

    /// <summary>The objects in a list. One that stands in place of the list is its only entry.</summary>
    public IEnumerable<JsonFields> Objects(string key)
    {
        if (Kind(key) == JsonValueKind.Object)
        {
            Note(key, "is an object, which is read as a list of one");
            yield return Object(key);
            yield break;
        }

        string place = $"an entry of {key}";
        foreach (JsonElement item in Items(key))
        {
            if (item.ValueKind == JsonValueKind.Null)
                Note(key, "has a null entry, which is ignored");
            else
                yield return new JsonFields(item, _path, place, _notes);
        }
    }

    public string? Text(string key)
    {
        try
        {
            return Find(key)?.GetString();
        }
        catch (InvalidOperationException)
        {
            throw Error(key, "must be text");
        }
    }

    /// <summary>Text that the samples do not depend on, so that any other value can be ignored.</summary>
    public string? TextOrNull(string key)
    {
        if (Kind(key) is null or JsonValueKind.Null or JsonValueKind.String)
            return Text(key);
        Note(key, "is not text, and is ignored");
        return null;
    }

    public bool? Flag(string key) => Find(key) switch
    {
        null => null,
        { ValueKind: JsonValueKind.True or JsonValueKind.False } value => value.GetBoolean(),
        _ => throw Error(key, "must be true or false"),
    };

    public double? Number(string key) => Find(key) switch
    {
        null => null,
        { ValueKind: JsonValueKind.Number } value when value.TryGetDouble(out double number) && double.IsFinite(number) => number,
        { ValueKind: JsonValueKind.String } when Quoted(key) is decimal number => (double)number,
        _ => throw Error(key, "must be a number"),
    };

    /// <summary>A whole number, read exactly up to 2⁶³ − 1. Some writers put 2 as 2.0.</summary>
    public long? Integer(string key, long min = 0, long max = long.MaxValue)
    {
        if (Find(key) is not JsonElement value)
            return null;
        decimal? found = value.ValueKind switch
        {
            JsonValueKind.Number when value.TryGetDecimal(out decimal exact) => exact,
            JsonValueKind.String => Quoted(key),
            _ => null,
        };
        if (found is decimal number && decimal.IsInteger(number) && number >= min && number <= max)
            return (long)number;
        throw Error(key, max == long.MaxValue
            ? $"must be a whole number, {min} or more"
            : $"must be a whole number from {min} to {max}");
    }

    private static JsonDocument ParseDocument(ReadOnlyMemory<byte> text, FileExtent file, bool encodingIsGuessed)
    {
        try
        {
            return JsonDocument.Parse(text, Options);
        }
        catch (JsonException) when (NonFiniteJson.ToNulls(text.Span) is byte[] mended)
        {
            JsonDocument document = ParseDocument(mended, file, encodingIsGuessed);
            file.Warn("has NaN or Infinity, which JSON does not allow; each is read as null");
            return document;
        }
        catch (JsonException error)
        {
            bool isTooDeep = error.Message.Contains("maximum configured depth", StringComparison.Ordinal);
            string reason = isTooDeep ? $"is nested more than {MaxDepth} deep, the limit" : "is not valid JSON";
            string place = $"line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}";
            string advice = encodingIsGuessed ? " It is not Unicode; save it as UTF-8." : "";
            throw new InvalidDataException($"{file.Name} {reason} ({place}).{advice}", error);
        }
    }

    private decimal? Quoted(string key)
    {
        if (!decimal.TryParse(Text(key), NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number))
            return null;
        Note(key, "is text, which is read as a number");
        return number;
    }

    private JsonElement? Find(string key)
    {
        JsonElement? value = Lookup(key);
        if (value?.ValueKind != JsonValueKind.Null)
            return value;
        Note(key, "is null, so it is taken as absent");
        return null;
    }

    private JsonElement? Lookup(string key)
    {
        try
        {
            return _element.TryGetProperty(key, out JsonElement value) ? value : null;
        }
        catch (InvalidOperationException)
        {
            throw new InvalidDataException($"{_path}: a key in {_place} is not valid Unicode.");
        }
    }
}
