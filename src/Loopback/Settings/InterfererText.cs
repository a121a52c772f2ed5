using System.Globalization;

namespace Uwb.Sdr.Loopback.Settings;

internal enum InterfererKind
{
    Tone,
    Drifting,
    Narrow,
    Noise,
    Neighbour,
    Jammer,
    Impulse,
}

/// <summary>An interferer as it is written: <c>KIND:NAME=VALUE,…</c>. Frequencies are in tone spacings, unless they carry a unit.</summary>
internal sealed class InterfererText
{
    // A burst is a whole number of samples, so a shorter one would not have its duty.
    private const double LeastSymbols = 0.01, MostSymbols = 1e7;

    private static readonly (string Suffix, double Hz)[] Units = [("ghz", 1e9), ("mhz", 1e6), ("khz", 1e3), ("hz", 1)];

    private readonly Dictionary<string, (double Number, bool IsHz)> _values = [];

    private InterfererText(InterfererKind kind) => Kind = kind;

    public static string KindNames => string.Join(", ", Enum.GetValues<InterfererKind>().Select(NameOf));

    public InterfererKind Kind { get; }

    public static string NameOf(InterfererKind kind) => kind.ToString().ToLowerInvariant();

    /// <summary>The kind with which a text begins, if any.</summary>
    public static InterfererKind? KindOf(string text)
    {
        string name = text.Split(':', ',')[0].ToLowerInvariant();
        if (name == "neighbor")
            return InterfererKind.Neighbour;
        return Array.FindAll(Enum.GetValues<InterfererKind>(), kind => NameOf(kind) == name) is [InterfererKind found] ? found : null;
    }

    /// <exception cref="ArgumentException">The text is wrong; the message says where.</exception>
    public static InterfererText Parse(string text)
    {
        InterfererKind kind = KindOf(text) ?? throw new ArgumentException($"'{text}' is not a kind of interferer; use {KindNames}.");
        var parsed = new InterfererText(kind);
        foreach (string parameter in text.Split([':', ','], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Skip(1))
            parsed.Add(parameter);
        return parsed;
    }

    public double? Number(string name) => _values.TryGetValue(name, out var value) ? value.Number : null;

    public double? Tones(string name, double toneSpacingHz) =>
        _values.GetValueOrDefault(name).IsHz ? Number(name) / toneSpacingHz : Number(name);

    private static string[] Parameters(InterfererKind kind) => kind switch
    {
        InterfererKind.Tone or InterfererKind.Drifting => ["at", "drift", "width", "duty", "length"],
        InterfererKind.Jammer => ["band", "duty", "length"],
        InterfererKind.Impulse => ["length", "every"],
        _ => ["at", "width", "duty", "length"],
    };

    private static (bool IsAllowed, string Allowed) Range(string name, double value) => name switch
    {
        "at" => (true, "tone spacings from the stream's centre, such as -20.5, or hertz, such as 1.2MHz"),
        "width" => (value > 0, "a positive number of tone spacings, such as 5, or of hertz, such as 200kHz"),
        "drift" => (Math.Abs(value) <= 1e4, "tone spacings in 1000 symbols, from -10000 to 10000"),
        "duty" => (value is >= 1e-4 and <= 1, "a share of the time, from 0.0001 to 1"),
        "band" => (value is 1 or 2 or 3, "1, 2 or 3"),
        _ => (value is >= LeastSymbols and <= MostSymbols, "a number of symbols, from 0.01 to 1e7"),
    };

    private void Add(string parameter)
    {
        string[] parts = parameter.ToLowerInvariant().Split('=', 2, StringSplitOptions.TrimEntries);
        if (parts is not [string name, string value] || !Parameters(Kind).Contains(name))
        {
            string names = string.Join(", ", Parameters(Kind));
            throw new ArgumentException($"{NameOf(Kind)} takes {names}, each as NAME=VALUE, but not '{parameter}'.");
        }

        (string? suffix, double hz) = name is "at" or "width"
            ? Array.Find(Units, unit => value.EndsWith(unit.Suffix, StringComparison.Ordinal))
            : default;
        string digits = suffix is null ? value : value[..^suffix.Length];
        bool isNumber = double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        (bool isAllowed, string allowed) = Range(name, number);
        if (!isNumber || !double.IsFinite(number) || !isAllowed)
            throw new ArgumentException($"{name} cannot be '{value}'; use {allowed}.");
        if (!_values.TryAdd(name, suffix is null ? (number, false) : (number * hz, true)))
            throw new ArgumentException($"{name} is given twice; for several interferers, give each on its own.");
    }
}
