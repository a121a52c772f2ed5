using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The options that override a radio's profile.</summary>
internal sealed class RadioOptions
{
    // The gain that stands for the AGC.
    private const double Automatic = double.PositiveInfinity;

    private readonly StreamOptions _stream;
    private readonly Option<string?> _device;
    private readonly Option<double?> _frequency;
    private readonly Option<double?>? _rxGain, _txGain, _rxFrequency, _txFrequency;

    public RadioOptions(Command command, StreamOptions stream, RadioUse use, bool twoCarriers = false)
    {
        Option<double?> Gain(string side)
        {
            string name = use == RadioUse.Both ? $"--{side}-gain" : "--gain";
            string description = $"The radio's {side} gain, in place of the profile's.";
            string allowed = $"a number from {Limits.MinGainDb} to {Limits.MaxGainDb}";
            return side == "rx"
                ? command.Parsed(name, "DB|auto", description, $"{allowed}, or auto", ParseGainOrAgc)
                : command.Parsed(name, "DB", description, allowed, ParseGain);
        }

        Option<double?> Carrier(string side) =>
            command.Number($"--{side}-frequency", "HZ", Limits.MinFrequencyHz, Limits.MaxFrequencyHz,
                $"The radio's {side} carrier, in place of the profile's.");

        _stream = stream;
        _device = AddDevice(command, "SoapySDR's arguments for the radio, in place of the profile's.");
        _frequency = command.Number("--frequency", "HZ", Limits.MinFrequencyHz, Limits.MaxFrequencyHz,
            "The radio's carrier, in place of the profile's.");
        _rxGain = use == RadioUse.Transmit ? null : Gain("rx");
        _txGain = use == RadioUse.Receive ? null : Gain("tx");
        _rxFrequency = twoCarriers ? Carrier("rx") : null;
        _txFrequency = twoCarriers ? Carrier("tx") : null;
    }

    public static Option<string?> AddProfile(Command command) =>
        command.Text("--radio", "PROFILE", "A radio's TOML profile, or the name of one that is shipped, such as usrp-b210.");

    public static Option<string?> AddDevice(Command command, string description) => command.Parsed("--device", "ARGS", description,
        "arguments that name a driver, such as driver=uhd,type=b200; driver=remote also needs remote=... and remote:driver=...",
        text => Limits.IsDevice(text) ? text : null);

    /// <summary>Refuses these options where no radio is used.</summary>
    public void RequireNone(ParseResult parsed)
    {
        Option?[] options = [_device, _frequency, _rxGain, _txGain, _rxFrequency, _txFrequency];
        if (options.OfType<Option>().FirstOrDefault(parsed.Has) is { } given)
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

    private static double? ParseGainOrAgc(string text) =>
        text.Equals("auto", StringComparison.OrdinalIgnoreCase) ? Automatic : ParseGain(text);

    private static double? ParseGain(string text) =>
        Opt.ParseNumber(text) is double gainDb and >= Limits.MinGainDb and <= Limits.MaxGainDb ? gainDb : null;

    private RadioPath Override(ParseResult parsed, RadioPath path, Option<double?>? gain, Option<double?>? carrier, int? channels)
    {
        double? ValueOf(Option<double?>? option) => option is null ? null : parsed.GetValue(option);
        path = path with
        {
            Channels = [.. path.Channels.Take(channels ?? int.MaxValue)],
            FrequencyHz = ValueOf(carrier) ?? parsed.GetValue(_frequency) ?? path.FrequencyHz,
        };
        return ValueOf(gain) switch
        {
            null => path,
            Automatic => path.WithAutomaticGain(),
            double gainDb => path with { GainDb = gainDb },
        };
    }
}
