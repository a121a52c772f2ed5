namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>The names under [let]. Each may use the others, in any order, and is worked out once.</summary>
internal sealed class Definitions
{
    private readonly IReadOnlyDictionary<string, string> _texts;
    private readonly Dictionary<string, LinearForm> _values = [];
    private readonly List<string> _pending = [];

    /// <exception cref="ArgumentException">A definition has a mistake, even one that nothing uses.</exception>
    public Definitions(IReadOnlyDictionary<string, string> texts)
    {
        _texts = texts;
        string[] names = [.. texts.Keys.Order(StringComparer.Ordinal)];
        foreach (string name in names)
            CheckName(name);
        foreach (string name in names)
            Find(name, depth: 0);
    }

    /// <summary>The value of a name, or null if it has none.</summary>
    public LinearForm? Find(string name, int depth)
    {
        if (_values.TryGetValue(name, out LinearForm? value) || !_texts.TryGetValue(name, out string? text))
            return value;

        var place = CodePlace.OfDefinition(name);
        if (_pending.Contains(name))
            throw place.Error($"the definition is circular: {string.Join(" uses ", _pending.Skip(_pending.IndexOf(name)).Append(name))}");

        _pending.Add(name);
        _values[name] = ExpressionParser.Evaluate(text, place, this, depth);
        _pending.Remove(name);
        return _values[name];
    }

    private static void CheckName(string name)
    {
        var place = CodePlace.OfDefinition(name);
        if (name.Length is 0 or > CodeLimits.MaxNameLength || !ExpressionParser.StartsName(name[0]) || !name.All(ExpressionParser.InName))
            throw place.Error($"a name is a letter followed by letters, digits or _, up to {CodeLimits.MaxNameLength} in all");

        // A code file's own keys are refused too: under [let] they are a sign of a misplaced line.
        if (ExpressionParser.IsBuiltIn(name) || name is "name" or "rows" or "differential")
            throw place.Error($"{name} already has a meaning; choose another name");
    }
}
