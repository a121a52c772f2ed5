namespace Uwb.Sdr.Radio;

/// <summary>What one direction of a device offers, going by its first channel.</summary>
internal sealed record PathAbilities(Direction Direction, int Channels, ValueRange[] FrequencyHz, ValueRange[] SampleRateHz, ValueRange GainDb, string[] Antennas);

/// <summary>A device that was found, and what it can do; or why it could not be asked.</summary>
internal sealed record FoundRadio(string Arguments, string Label)
{
    public string? Hardware { get; init; }

    public bool HasClock { get; init; }

    public bool IsFullDuplex { get; init; }

    public IReadOnlyList<PathAbilities> Paths { get; init; } = [];

    public string? Problem { get; init; }
}

/// <summary>Finds radios, driver by driver, so that none searches the network unless that was asked for.</summary>
internal static class RadioCatalog
{
    private static readonly string[] NetworkDrivers = ["remote", "plutosdr", "uhd", "netsdr", "rfspace", "redpitaya", "iris", "spyserver", "rtltcp", "afedri"];

    /// <summary>The searches that stay on this computer, and the installed drivers that they leave out wholly or in part.</summary>
    public static (List<string> Searches, List<string> Skipped) Plan(IReadOnlyList<string> drivers, bool network)
    {
        List<string> skipped = network ? [] : [.. drivers.Intersect(NetworkDrivers)];
        List<string> searches = [.. drivers.Except(skipped).Select(driver => $"driver={driver}")];
        if (skipped.Contains("uhd"))
            searches.Add("driver=uhd,type=b200");
        return (searches, skipped);
    }

    public static IEnumerable<FoundRadio> Find(string search) => SoapyLibrary.Enumerate(search).Select(found =>
    {
        string arguments = string.Join(',', found.Where(pair => pair.Key != "label" && !pair.Value.Contains(',')).OrderBy(pair => pair.Key != "driver").Select(pair => $"{pair.Key}={pair.Value}"));
        var radio = new FoundRadio(arguments, found.GetValueOrDefault("label", arguments));
        try
        {
            using var device = SoapyDevice.Open(arguments);
            PathAbilities[] paths = [.. new[] { Direction.Receive, Direction.Transmit }.Where(direction => device.Channels(direction) > 0).Select(direction => Describe(device, direction))];
            return radio with { Hardware = device.Hardware, HasClock = device.HasClock, Paths = paths, IsFullDuplex = paths.Length == 2 && device[Direction.Receive, 0].IsFullDuplex };
        }
        catch (RadioException error)
        {
            return radio with { Problem = error.Message };
        }
    });

    private static PathAbilities Describe(SoapyDevice device, Direction direction)
    {
        SoapyChannel first = device[direction, 0];
        return new PathAbilities(direction, device.Channels(direction), first.FrequencyRanges, first.SampleRateRanges, first.GainRange, first.Antennas);
    }
}
