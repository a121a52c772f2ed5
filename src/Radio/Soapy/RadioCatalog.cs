using Uwb.Sdr.Radio.Profiles;
using Uwb.Sdr.Radio.Soapy;

namespace Uwb.Sdr.Radio;

/// <summary>
/// The radios that SoapySDR finds. Drivers are asked one by one, so that none searches the network unless that was asked
/// for.
/// </summary>
public sealed class RadioCatalog
{
    private static readonly string[] NetworkDrivers =
        ["remote", "plutosdr", "uhd", "netsdr", "rfspace", "redpitaya", "iris", "spyserver", "rtltcp", "afedri"];

    private RadioCatalog(IReadOnlyList<string> drivers, IReadOnlyList<string> skippedDrivers, IReadOnlyList<FoundRadio> radios)
    {
        Drivers = drivers;
        SkippedDrivers = skippedDrivers;
        Radios = radios;
    }

    /// <summary>The version of the SoapySDR library.</summary>
    public string SoapyVersion { get; } = SoapyLibrary.Require();

    /// <summary>The installed drivers.</summary>
    public IReadOnlyList<string> Drivers { get; }

    /// <summary>Those that were left out, wholly or in part, because they would search the network.</summary>
    public IReadOnlyList<string> SkippedDrivers { get; }

    /// <summary>The radios found. Each was opened, asked and closed.</summary>
    public IReadOnlyList<FoundRadio> Radios { get; }

    /// <summary>Looks for radios.</summary>
    /// <param name="device">SoapySDR's arguments for the only device to look for, or null for all.</param>
    /// <param name="searchNetwork">Also let drivers search the network, by broadcast and multicast.</param>
    /// <param name="cancellationToken">Ends the search after the present driver, with what has been found.</param>
    /// <exception cref="ArgumentException"><paramref name="device"/> names no driver.</exception>
    /// <exception cref="RadioException">SoapySDR is missing, or a search failed.</exception>
    public static RadioCatalog Search(string? device = null, bool searchNetwork = false, CancellationToken cancellationToken = default)
    {
        if (device is not null && RadioProfile.DeviceProblem(device) is string problem)
            throw new ArgumentException($"The device {problem}.");

        IReadOnlyList<string> drivers = SoapyLibrary.Drivers();
        (List<string> searches, List<string> skipped) = device is null ? Plan(drivers, searchNetwork) : ([device], []);
        IEnumerable<string> untilCancelled = searches.TakeWhile(_ => !cancellationToken.IsCancellationRequested);
        return new RadioCatalog(drivers, skipped, [.. untilCancelled.SelectMany(SoapyLibrary.Enumerate).Select(Ask)]);
    }

    /// <summary>The searches that stay on this computer, and the installed drivers that they leave out wholly or in part.</summary>
    internal static (List<string> Searches, List<string> Skipped) Plan(IReadOnlyList<string> drivers, bool network)
    {
        List<string> skipped = network ? [] : [.. drivers.Intersect(NetworkDrivers)];
        List<string> searches = [.. drivers.Except(skipped).Select(driver => $"driver={driver}")];
        if (skipped.Contains("uhd"))
            searches.Add("driver=uhd,type=b200");
        return (searches, skipped);
    }

    private static FoundRadio Ask(Dictionary<string, string> found)
    {
        IEnumerable<string> pairs = found
            .Where(pair => pair.Key != "label" && !pair.Value.Contains(','))
            .OrderBy(pair => pair.Key != "driver")
            .Select(pair => $"{pair.Key}={pair.Value}");
        string arguments = string.Join(',', pairs);
        string label = found.GetValueOrDefault("label", arguments);
        try
        {
            using var device = SoapyDevice.Open(arguments);
            RadioAbilities? rx = Abilities(device, Direction.Receive);
            RadioAbilities? tx = Abilities(device, Direction.Transmit);
            return new FoundRadio(arguments, label)
            {
                Hardware = device.Hardware,
                HasClock = device.HasClock,
                IsFullDuplex = rx is not null && tx is not null && device[Direction.Receive, 0].IsFullDuplex,
                Rx = rx,
                Tx = tx,
            };
        }
        catch (RadioException error)
        {
            return new FoundRadio(arguments, label) { Problem = error.Message };
        }
    }

    private static RadioAbilities? Abilities(SoapyDevice device, Direction direction)
    {
        int channels = device.Channels(direction);
        return channels == 0 ? null : new RadioAbilities(channels, device[direction, 0]);
    }
}
