using System.Text.Json;
using System.Text.Json.Nodes;
using Spectre.Console;

namespace Uwb.Sdr.Cli;

/// <summary>A command's result in both its forms: lines for a person, and one JSON object for a script.</summary>
internal sealed class Report
{
    private readonly List<(string Label, string Text)> _lines = [];
    private readonly JsonObject _json = [];

    public IReadOnlyList<(string Label, string Text)> Lines => _lines;

    public JsonNode? this[string key]
    {
        set => _json[key] = value;
    }

    /// <summary>A rounded figure; null if there is none.</summary>
    public static JsonNode? Figure(double value, int decimals) => double.IsFinite(value) ? Math.Round(value, decimals) + 0.0 : null;

    public static string Hertz(double value) => Math.Abs(value) switch
    {
        >= 1e9 => $"{value / 1e9:0.####} GHz",
        >= 1e6 => $"{value / 1e6:0.###} MHz",
        >= 1e3 => $"{value / 1e3:0.##} kHz",
        _ => $"{Math.Round(value, 1) + 0.0:0.#} Hz",
    };

    public void Line(string label, string text) => _lines.Add((label, UsageErrors.OneLine(text)));

    public void Print(bool json)
    {
        if (json)
        {
            Console.WriteLine(_json.ToJsonString(new JsonSerializerOptions { WriteIndented = true }));
            return;
        }

        int width = _lines.Max(line => line.Label.Length) + 2;
        foreach ((string label, string text) in _lines)
        {
            if (Console.IsOutputRedirected)
                Console.Write(label.PadRight(width));
            else
                AnsiConsole.Write(new Text(label.PadRight(width), new Style(decoration: Decoration.Bold)));
            Console.WriteLine(text);
        }
    }
}
