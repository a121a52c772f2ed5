using System.Text.Json;

namespace Uwb.Sdr.Tests;

/// <summary>What the commands say of interference, against what the emulator was told to add.</summary>
public sealed class InterferenceReportTests : IDisposable
{
    private const string Stream = "--tfc 5 --oversample 2 --sample-rate 7.68e6";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("tone:at=-900kHz", -25, -900e3, 0, 1)]
    [InlineData("noise:at=0.5MHz,width=1.5MHz,duty=0.4", -15, 500e3, 1.5e6, 0.4)]
    public void A_source_is_described_and_each_frame_has_its_SIR(
        string interferer, double sirDb, double offsetHz, double widthHz, double duty)
    {
        Run run = _scratch.Uwb($"loopback {Stream} --frames 30 --interferer {interferer} --sir {sirDb} --frame-log log --json").Succeeded();
        JsonElement interference = run.Json.GetProperty("interference");
        JsonElement source = Assert.Single(interference.GetProperty("sources").EnumerateArray());
        Assert.True(interference.GetProperty("overcome").GetBoolean());
        Near.Equal(offsetHz, source.GetProperty("offset_hz").GetDouble(), 10e3 + 0.05 * widthHz);
        Near.Relative(widthHz, source.GetProperty("width_hz").GetDouble(), 0.1);
        Near.Equal(sirDb, source.GetProperty("sir_db").GetDouble(), 1.5);
        Near.Equal(duty, source.GetProperty("duty").GetDouble(), 0.1);

        JsonElement[] levels = [.. _scratch.JsonLines("log").Select(line => line.GetProperty("sir_db"))];
        Near.Equal(sirDb, levels.Where(level => level.ValueKind == JsonValueKind.Number).Average(level => level.GetDouble()), 1.5);
    }

    [Theory]
    [InlineData(-25)]
    [InlineData(-3)]
    public void What_cannot_be_overcome_is_not_called_a_weak_signal(double sirDb)
    {
        _scratch.Uwb($"tx --to sent {Stream} --frames 12").Succeeded();
        _scratch.Uwb($"channel sent heard --rx 1 --interferer noise --sir {sirDb}").Succeeded();
        Run run = _scratch.Uwb("inspect heard --json").Succeeded();
        Assert.Equal(["interference"], run.Causes);
        Assert.False(run.Json.GetProperty("interference").GetProperty("overcome").GetBoolean());
        Assert.DoesNotContain("--", run.Json.GetProperty("findings")[0].GetProperty("text").GetString());
    }

    [Fact]
    public void A_weak_signal_with_DC_is_not_called_interference()
    {
        Run run = _scratch.Uwb($"loopback {Stream} --frames 30 --snr 1 --dc 10 --frame-log log --json").Succeeded();
        Assert.Equal(0, run["frames_ok"]);
        Assert.Equal(JsonValueKind.Null, run.Json.GetProperty("interference").ValueKind);
        Assert.All(_scratch.JsonLines("log"), line => Assert.Equal(JsonValueKind.Null, line.GetProperty("sir_db").ValueKind));
    }
}
