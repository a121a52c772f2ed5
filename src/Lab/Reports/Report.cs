using System.Text.Json.Nodes;
using Uwb.Sdr.Pipeline.Statistics;

namespace Uwb.Sdr.Lab.Reports;

/// <summary>A command's result in both its forms: lines for a person, and one JSON object for a script.</summary>
internal sealed class Report
{
    private readonly List<(string Label, string Text)> _lines = [];
    private readonly JsonObject _json = [];

    public IReadOnlyList<(string Label, string Text)> Lines => _lines;

    public JsonObject Json => _json;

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

    /// <summary>Keeps line breaks and terminal escapes in a user's text from acting on the terminal.</summary>
    public static string OneLine(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    /// <summary>A status with what has been found beside it, after a bar.</summary>
    public static string WithFindings(string status, params IEnumerable<Finding?> findings)
    {
        string advice = string.Join("; ", findings.OfType<Finding>().Select(finding => finding.Text));
        return advice.Length == 0 ? status : $"{status} | {advice}";
    }

    public void Line(string label, string text) => _lines.Add((label, OneLine(text)));
}
