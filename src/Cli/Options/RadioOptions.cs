using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The options that override a radio's profile.</summary>
internal sealed class RadioOptions
{
    private const double Automatic = double.PositiveInfinity;

    private readonly StreamOptions _stream;
    private readonly Option<string?> _device;
    private readonly Option<double?> _frequency;
    private readonly Option<double?>? _rxGain, _txGain, _rxFrequency, _txFrequency;

    public RadioOptions(Command command, StreamOptions stream, RadioUse use, bool twoCarriers = false)
    {
        Option<double?> Gain(string side) => command.Parsed(
            use == RadioUse.Both ? $"--{side}-gain" : "--gain",
            side == "rx" ? "DB|auto" : "DB",
            $"The radio's {side} gain, in place of the profile's.",
            $"a number from {Limits.MinGainDb} to {Limits.MaxGainDb}{(side == "rx" ? ", or auto" : "")}",
            text => side == "rx" && text.Equals("auto", StringComparison.OrdinalIgnoreCase) ? Automatic : ParseGain(text));
        Option<double?> Carrier(string side) =>
            command.Number($"--{side}-frequency", "HZ", Limits.MinFrequencyHz, Limits.MaxFrequencyHz, $"The radio's {side} carrier, in place of the profile's.");

        _stream = stream;
        _device = AddDevice(command, "SoapySDR's arguments for the radio, in place of the profile's.");
        _frequency = command.Number("--frequency", "HZ", Limits.MinFrequencyHz, Limits.MaxFrequencyHz, "The radio's carrier, in place of the profile's.");
        _rxGain = use == RadioUse.Transmit ? null : Gain("rx");
        _txGain = use == RadioUse.Receive ? null : Gain("tx");
        (_rxFrequency, _txFrequency) = twoCarriers ? (Carrier("rx"), Carrier("tx")) : (null, null);
    }

    public static Option<string?> AddProfile(Command command) => command.Text("--radio", "PROFILE", "A radio's TOML profile, or the name of one that is shipped, such as usrp-b210.");

    public static Option<string?> AddDevice(Command command, string description) => command.Parsed("--device", "ARGS", description,
        "arguments that name a driver, such as driver=uhd,type=b200; driver=remote also needs remote=... and remote:driver=...", text => Limits.IsDevice(text) ? text : null);

    /// <summary>Refuses these options where no radio is used.</summary>
    public void RequireNone(ParseResult parsed)
    {
        if (Array.Find<Option?>([_device, _frequency, _rxGain, _txGain, _rxFrequency, _txFrequency], option => option is not null && parsed.Has(option)) is { } given)
            throw new UsageException($"{given.Name} needs --radio.");
    }

    /// <summary>Reads a profile and overrides it.</summary>
    /// <param name="parsed">The command line.</param>
    /// <param name="pathOrName">The profile.</param>
    /// <param name="receiveAntennas">Keep only this many of its receive channels.</param>
    public RadioProfile Load(ParseResult parsed, string pathOrName, int? receiveAntennas = null)
    {
        RadioProfile profile = _stream.Override(parsed, RadioProfile.Load(pathOrName));
        if (receiveAntennas > profile.Rx?.Channels.Count)
            throw new UsageException($"--rx {receiveAntennas}: {pathOrName} lists only {profile.Rx.Channels.Count} channels under [rx].");
        return profile with
        {
            Device = parsed.GetValue(_device) ?? profile.Device,
            Rx = profile.Rx is null ? null : Override(parsed, profile.Rx, _rxGain, _rxFrequency, receiveAntennas),
            Tx = profile.Tx is null ? null : Override(parsed, profile.Tx, _txGain, _txFrequency, channels: null),
        };
    }

    private static double? ParseGain(string text) =>
        Opt.ParseNumber(text) is double gainDb and >= Limits.MinGainDb and <= Limits.MaxGainDb ? gainDb : null;

    private RadioPath Override(ParseResult parsed, RadioPath path, Option<double?>? gain, Option<double?>? carrier, int? channels)
    {
        path = path with
        {
            Channels = [.. path.Channels.Take(channels ?? int.MaxValue)],
            FrequencyHz = (carrier is null ? null : parsed.GetValue(carrier)) ?? parsed.GetValue(_frequency) ?? path.FrequencyHz,
        };
        return (gain is null ? null : parsed.GetValue(gain)) switch
        {
            null => path,
            Automatic => path.WithAutomaticGain(),
            double gainDb => path with { GainDb = gainDb },
        };
    }
}
