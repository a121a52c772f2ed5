using System.CommandLine;
using System.Text.Json.Nodes;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

internal sealed class RadiosCommand : UwbCommand
{
    private readonly Option<bool> _network;
    private readonly Option<string?> _device;

    public RadiosCommand()
        : base("radios", "List the radios attached to this computer and what they can do.", "--device driver=uhd,addr=192.168.10.2")
    {
        _network = this.Flag("--network", "Also let drivers search the network, by broadcast and multicast.");
        _device = RadioOptions.AddDevice(this, "Look only for this device.");
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        IReadOnlyList<string> drivers = SoapyLibrary.Drivers();
        (List<string> searches, List<string> skipped) = parsed.GetValue(_device) is string device ? ([device], []) : RadioCatalog.Plan(drivers, parsed.GetValue(_network));
        FoundRadio[] radios = [.. searches.TakeWhile(_ => !stop.IsCancellationRequested).SelectMany(RadioCatalog.Find)];

        report["soapysdr"] = SoapyLibrary.Require();
        report["drivers"] = new JsonArray([.. drivers.Select(driver => JsonValue.Create(driver))]);
        report["radios"] = new JsonArray([.. radios.Select(ToJson)]);
        report.Line("SoapySDR", $"{SoapyLibrary.Require()}, with the drivers: {(drivers.Count > 0 ? string.Join(", ", drivers) : "none; install your radio's module")}");
        foreach (FoundRadio radio in radios)
        {
            report.Line("Radio", radio.Problem is null ? $"{radio.Label}: {radio.Hardware}, {(radio.IsFullDuplex ? "full" : "not full")} duplex, {(radio.HasClock ? "with" : "no")} timestamps" : $"{radio.Label}: {radio.Problem}");
            report.Line("  device", radio.Arguments);
            foreach (PathAbilities path in radio.Paths)
            {
                report.Line($"  {path.Direction.Section()}", $"{path.Channels} channels; {ValueRange.Describe(path.FrequencyHz, 1e6, "MHz")}; {ValueRange.Describe(path.SampleRateHz, 1e6, "MS/s")}; "
                    + $"gain {ValueRange.Describe([path.GainDb], 1, "dB")}; ports {string.Join(", ", path.Antennas)}");
            }
        }

        if (radios.Length == 0)
            report.Line("Radio", "none found");
        if (skipped.Count > 0)
            report.Line("Not searched", $"the network, where {string.Join(", ", skipped)} would look; add --network, or name a --device");
        return Task.FromResult(ExitCode.Done);
    }

    private static JsonObject ToJson(FoundRadio radio)
    {
        static JsonArray Ranges(ValueRange[] ranges) => [.. ranges.Select(range => new JsonArray(Report.Figure(range.Minimum, 3), Report.Figure(range.Maximum, 3)))];
        var json = new JsonObject { ["device"] = radio.Arguments, ["label"] = radio.Label, ["hardware"] = radio.Hardware, ["full_duplex"] = radio.IsFullDuplex, ["timestamps"] = radio.HasClock, ["problem"] = radio.Problem };
        foreach (PathAbilities path in radio.Paths)
        {
            json[path.Direction.Section()] = new JsonObject
            {
                ["channels"] = path.Channels,
                ["frequency"] = Ranges(path.FrequencyHz),
                ["sample_rate"] = Ranges(path.SampleRateHz),
                ["gain"] = Ranges([path.GainDb]),
                ["antennas"] = new JsonArray([.. path.Antennas.Select(antenna => JsonValue.Create(antenna))]),
            };
        }

        return json;
    }
}
