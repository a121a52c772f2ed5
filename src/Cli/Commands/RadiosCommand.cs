using System.CommandLine;
using System.Text.Json.Nodes;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Commands;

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
        var catalog = RadioCatalog.Search(parsed.GetValue(_device), parsed.GetValue(_network), stop);
        report["soapysdr"] = catalog.SoapyVersion;
        report["drivers"] = new JsonArray([.. catalog.Drivers.Select(driver => JsonValue.Create(driver))]);
        report["radios"] = new JsonArray([.. catalog.Radios.Select(ToJson)]);

        string drivers = catalog.Drivers.Count > 0 ? string.Join(", ", catalog.Drivers) : "none; install your radio's module";
        report.Line("SoapySDR", $"{catalog.SoapyVersion}, with the drivers: {drivers}");
        foreach (FoundRadio radio in catalog.Radios)
            Describe(report, radio);
        if (catalog.Radios.Count == 0)
            report.Line("Radio", "none found");
        if (catalog.SkippedDrivers.Count > 0)
        {
            string skipped = string.Join(", ", catalog.SkippedDrivers);
            report.Line("Not searched", $"the network, where {skipped} would look; add --network, or name a --device");
        }

        return Task.FromResult(ExitCode.Done);
    }

    private static IEnumerable<(string Name, RadioAbilities Abilities)> Sides(FoundRadio radio)
    {
        if (radio.Rx is not null)
            yield return ("rx", radio.Rx);
        if (radio.Tx is not null)
            yield return ("tx", radio.Tx);
    }

    private static void Describe(Report report, FoundRadio radio)
    {
        string duplex = radio.IsFullDuplex ? "full duplex" : "not full duplex";
        string clock = radio.HasClock ? "with timestamps" : "no timestamps";
        report.Line("Radio", $"{radio.Label}: {radio.Problem ?? $"{radio.Hardware}, {duplex}, {clock}"}");
        report.Line("  device", radio.Device);
        foreach ((string name, RadioAbilities side) in Sides(radio))
        {
            string carriers = Descriptions.Ranges(side.FrequencyHz, 1e6, "MHz");
            string rates = Descriptions.Ranges(side.SampleRateHz, 1e6, "MS/s");
            string gains = Descriptions.Ranges([side.GainDb], 1, "dB");
            string ports = string.Join(", ", side.Antennas);
            report.Line($"  {name}", $"{side.Channels} channels; {carriers}; {rates}; gain {gains}; ports {ports}");
        }
    }

    private static JsonObject ToJson(FoundRadio radio)
    {
        static JsonArray Ranges(IEnumerable<(double Min, double Max)> ranges) =>
            [.. ranges.Select(range => new JsonArray(Report.Figure(range.Min, 3), Report.Figure(range.Max, 3)))];

        var json = new JsonObject
        {
            ["device"] = radio.Device,
            ["label"] = radio.Label,
            ["hardware"] = radio.Hardware,
            ["full_duplex"] = radio.IsFullDuplex,
            ["timestamps"] = radio.HasClock,
            ["problem"] = radio.Problem,
        };
        foreach ((string name, RadioAbilities side) in Sides(radio))
        {
            json[name] = new JsonObject
            {
                ["channels"] = side.Channels,
                ["frequency"] = Ranges(side.FrequencyHz),
                ["sample_rate"] = Ranges(side.SampleRateHz),
                ["gain"] = Ranges([side.GainDb]),
                ["antennas"] = new JsonArray([.. side.Antennas.Select(antenna => JsonValue.Create(antenna))]),
            };
        }

        return json;
    }
}
