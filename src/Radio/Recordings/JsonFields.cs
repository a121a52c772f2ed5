using System.Text.Json;

namespace Uwb.Sdr.Radio;

/// <summary>Typed reads of one JSON object's fields, with errors that name the file and the field.</summary>
internal readonly struct JsonFields
{
    public const int MaxDepth = 32;

    private readonly JsonElement _element;
    private readonly string _path, _place;

    public JsonFields(JsonElement element, string path, string place)
    {
        (_element, _path, _place) = (element, path, place);
        if (element.ValueKind != JsonValueKind.Object)
            throw new InvalidDataException($"{path}: {place} must be a JSON object.");
    }

    /// <summary>Parses a file's bytes, in any encoding, and reads its top object.</summary>
    /// <exception cref="InvalidDataException">It is not JSON, or is nested more than <see cref="MaxDepth"/> deep.</exception>
    public static T Parse<T>(ReadOnlyMemory<byte> bytes, string path, Func<JsonFields, T> read)
    {
        ReadOnlyMemory<byte> text = TextFile.ToUtf8(bytes, out bool guessed);
        try
        {
            var options = new JsonDocumentOptions { MaxDepth = MaxDepth, AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
            using var document = JsonDocument.Parse(text, options);
            return read(new JsonFields(document.RootElement, path, "the file"));
        }
        catch (JsonException error)
        {
            string reason = error.Message.Contains("maximum configured depth", StringComparison.Ordinal) ? $"is nested more than {MaxDepth} deep, the limit" : "is not valid JSON";
            throw new InvalidDataException($"{path} {reason} (line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}).{(guessed ? " It is not Unicode; save it as UTF-8." : "")}", error);
        }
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

    public InvalidDataException Missing(string key) => Error(key, "is missing");

    /// <summary>The entries of a list, of whatever kind.</summary>
    public IEnumerable<JsonElement> Items(string key) => Find(key) switch
    {
        null => [],
        { ValueKind: JsonValueKind.Array } array => array.EnumerateArray(),
        _ => throw Error(key, "must be a list"),
    };

    public JsonFields Object(string key) => new(Find(key) ?? throw Missing(key), _path, key);

    public IEnumerable<JsonFields> Objects(string key)
    {
        string path = _path;
        string place = $"an entry of {key}";
        return Items(key).Select(item => new JsonFields(item, path, place));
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
        _ => throw Error(key, "must be a number"),
    };

    /// <summary>A whole number, read exactly up to 2⁶³ − 1. Some writers put 2 as 2.0.</summary>
    public long? Integer(string key, long min = 0, long max = long.MaxValue) => Find(key) switch
    {
        null => null,
        { ValueKind: JsonValueKind.Number } value when value.TryGetDecimal(out decimal number) && decimal.IsInteger(number) && number >= min && number <= max => (long)number,
        _ => throw Error(key, max == long.MaxValue ? $"must be a whole number, {min} or more" : $"must be a whole number from {min} to {max}"),
    };

    private JsonElement? Find(string key)
    {
        try
        {
            return _element.TryGetProperty(key, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;
        }
        catch (InvalidOperationException)
        {
            throw new InvalidDataException($"{_path}: a key in {_place} is not valid Unicode.");
        }
    }
}
