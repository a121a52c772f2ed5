using System.Text.Json;

namespace Uwb.Sdr.Radio;

/// <summary>Typed reads of one JSON object's fields, with errors that name the file and the field.</summary>
internal readonly struct JsonFields
{
    private readonly JsonElement _element;
    private readonly string _path, _place;

    public JsonFields(JsonElement element, string path, string place)
    {
        (_element, _path, _place) = (element, path, place);
        if (element.ValueKind != JsonValueKind.Object)
            throw new InvalidDataException($"{path}: {place} must be a JSON object.");
    }

    public InvalidDataException Error(string key, string problem) => new($"{_path}: {key} in {_place} {problem}.");

    public JsonFields Object(string key) => new(Find(key) ?? throw Error(key, "is missing"), _path, key);

    public IEnumerable<JsonFields> Objects(string key)
    {
        string path = _path;
        return Find(key) switch
        {
            null => [],
            { ValueKind: JsonValueKind.Array } array => array.EnumerateArray().Select(item => new JsonFields(item, path, $"an entry of {key}")),
            _ => throw Error(key, "must be a list"),
        };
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

    private JsonElement? Find(string key) => _element.TryGetProperty(key, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;
}
