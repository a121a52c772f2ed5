using System.Text.Json;

namespace Uwb.Sdr.Tests;

/// <summary>What a finished process returned and printed.</summary>
internal sealed record Run(int ExitCode, string Output, string Error)
{
    public JsonElement Json => JsonDocument.Parse(Output).RootElement;

    public long this[string key] => Json.GetProperty(key).GetInt64();

    public string[] Causes =>
        [.. Json.GetProperty("findings").EnumerateArray().Select(finding => finding.GetProperty("cause").GetString())];

    public Run Succeeded()
    {
        Assert.True(ExitCode == 0, $"exit code {ExitCode}: {Error}{Output}");
        return this;
    }

    /// <summary>Exit code 2, and one line on stderr that holds each of the words.</summary>
    public void Refused(params string[] words)
    {
        Assert.True(ExitCode == 2, $"exit code {ExitCode}: {Error}{Output}");
        Assert.Single(Error.TrimEnd().Split('\n'));
        Assert.All(words, word => Assert.Contains(word, Error, StringComparison.Ordinal));
        Assert.Empty(Output);
    }
}
