using System.Reflection;
using Uwb.Sdr.Radio.Air;
using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Radio.Profiles;

/// <summary>Reads and checks a profile.</summary>
internal static class ProfileReader
{
    public const double MinSampleRateHz = 1e4, MaxSampleRateHz = 1e10;
    public const double MinFrequencyHz = 1e5, MaxFrequencyHz = 1e11;
    public const double MinGainDb = -100, MaxGainDb = 130;
    public const double MinLevelDb = -80;
    public const string ChannelList = "a list of 1 to 4 different channel numbers, such as [0, 1]";

    private const int MaxBytes = 1 << 20;
    private const int MaxChannelNumber = 255;
    private const double MaxCorrectionPpm = 500;
    private const double MaxLoOffsetHz = 1e9;

    // What an error says that each kind of value must be.
    private const string Frequency = "a number of hertz from 1e5 to 1e11, such as 2.45e9";
    private const string Rate = "a number of samples per second from 1e4 to 1e10, such as 7.68e6";
    private const string MasterClock = "a number of hertz from 1e4 to 1e10, such as 30.72e6";
    private const string Correction = "a number of ppm from -500 to 500, such as 12.5";
    private const string Level = "a number of dB from -80 to 0 against full scale, such as -15";
    private const string Bandwidth = "a number of hertz from 1e4 to 1e10, such as 8e6";
    private const string LoOffset = "a number of hertz from -1e9 to 1e9, such as 4e6";
    private const string AntennaList = "one port in quotes for each of the channels";
    private const string GainList = "one number of dB for each of the channels";

    private static readonly string[] PathKeys =
        ["channels", "gain", "frequency", "antenna", "bandwidth", "stream_args", "lo_offset", "dc_correction", "iq_correction", "settings"];

    private static readonly string[] Keys =
    [
        "device", "sample_rate", "frequency", "oversample", "tfc",
        "master_clock_rate", "clock_source", "time_source", "frequency_correction", "settings",
        "rx", "tx", .. PathKeys.Select(key => "rx." + key), .. PathKeys.Select(key => "tx." + key), "tx.level",
    ];

    // Their keys are the driver's.
    private static readonly string[] OpenTables = ["settings", "rx.settings", "tx.settings", "rx.gain", "tx.gain"];

    private static Assembly Resources => typeof(ProfileReader).Assembly;

    public static IEnumerable<string> ShippedNames => Resources.GetManifestResourceNames().Order(StringComparer.Ordinal);

    public static RadioProfile Load(string pathOrName)
    {
        if (Path.Exists(pathOrName))
            return Parse(TextFile.ReadText(pathOrName, MaxBytes, out _), pathOrName);
        using Stream shipped = Resources.GetManifestResourceStream(pathOrName) ?? throw new FileNotFoundException(
            $"There is no profile {pathOrName}; give a TOML file, or one of {string.Join(", ", ShippedNames)}.");
        using var reader = new StreamReader(shipped);
        return Parse(reader.ReadToEnd(), pathOrName);
    }

    public static RadioProfile Parse(string text, string name)
    {
        text = text.ReplaceLineEndings("\n").Replace('\u00A0', ' ');
        var toml = new TomlFields(text, name, Keys, OpenTables);
        string device = toml.Text("device", "driver=uhd,type=b200")
            ?? throw toml.Error("device", "is missing; add SoapySDR's arguments, such as device = \"driver=uhd,type=b200\"");
        if (RadioProfile.DeviceProblem(device) is string problem)
            throw toml.Error("device", problem);

        int tfc = toml.Integer("tfc", [.. Enumerable.Range(1, 10)], "a whole number from 1 to 10") ?? 5;
        bool hops = Numerology.Hops(tfc);
        int oversample = toml.Integer("oversample", [1, 2, 4], "1, 2 or 4") ?? (hops ? 4 : 2);
        if (hops && oversample != 4)
            throw toml.Error("oversample", $"must be 4, because TFC {tfc} hops; or stay in one band with tfc = 5");

        return new RadioProfile
        {
            Name = name,
            Text = text,
            Device = device,
            SampleRateHz = toml.Number("sample_rate", MinSampleRateHz, MaxSampleRateHz, Rate)
                ?? throw toml.Error("sample_rate", $"is missing; add {Rate}"),
            FrequencyHz = toml.Number("frequency", MinFrequencyHz, MaxFrequencyHz, Frequency),
            Tfc = tfc,
            Oversample = oversample,
            MasterClockHz = toml.Number("master_clock_rate", MinSampleRateHz, MaxSampleRateHz, MasterClock),
            ClockSource = toml.Text("clock_source", "external"),
            TimeSource = toml.Text("time_source", "external"),
            CorrectionPpm = toml.Number("frequency_correction", -MaxCorrectionPpm, MaxCorrectionPpm, Correction),
            Settings = ReadSettings(toml, "settings"),
            TransmitLevelDb = toml.Number("tx.level", MinLevelDb, 0, Level) ?? RadioProfile.DefaultLevelDb,
            Rx = ReadPath(toml, "rx"),
            Tx = ReadPath(toml, "tx"),
        };
    }

    public static bool AreChannels(IReadOnlyList<int> channels) =>
        channels.Count is >= 1 and <= Numerology.MaxAntennas && channels.Min() >= 0 && channels.Distinct().Count() == channels.Count;

    private static RadioPath? ReadPath(TomlFields toml, string side)
    {
        if (!toml.HasSection(side))
            return null;
        int[] channels = toml.Integers($"{side}.channels", MaxChannelNumber, ChannelList) ?? [0];
        if (!AreChannels(channels))
            throw toml.Error($"{side}.channels", $"must be {ChannelList}");

        string antenna = $"{side}.antenna";
        var path = new RadioPath
        {
            Channels = channels,
            FrequencyHz = toml.Number($"{side}.frequency", MinFrequencyHz, MaxFrequencyHz, Frequency),
            Antenna = toml.IsList(antenna) ? null : toml.Text(antenna, "TX/RX"),
            ChannelAntennas = toml.IsList(antenna) ? toml.Texts(antenna, channels.Length, AntennaList) : null,
            BandwidthHz = toml.Number($"{side}.bandwidth", MinSampleRateHz, MaxSampleRateHz, Bandwidth),
            StreamArguments = toml.Text($"{side}.stream_args", "key=value,key=value") ?? "",
            LoOffsetHz = toml.Number($"{side}.lo_offset", -MaxLoOffsetHz, MaxLoOffsetHz, LoOffset) ?? 0,
            CorrectsDc = toml.Boolean($"{side}.dc_correction"),
            CorrectsIq = toml.Boolean($"{side}.iq_correction"),
            Settings = ReadSettings(toml, $"{side}.settings"),
        };
        return ReadGain(toml, side, path);
    }

    private static RadioPath ReadGain(TomlFields toml, string side, RadioPath path)
    {
        const string Decibels = "a number of dB from -100 to 130, such as 30";
        string key = $"{side}.gain";
        if (toml.IsList(key))
            return path with { ChannelGainsDb = toml.Numbers(key, path.Channels.Count, MinGainDb, MaxGainDb, GainList) };
        if (toml.KeysUnder(key) is { Length: > 0 } elements)
        {
            double GainOf(string element) => toml.Number($"{key}.{element}", MinGainDb, MaxGainDb, Decibels)!.Value;
            return path with { ElementGainsDb = elements.ToDictionary(element => element, GainOf) };
        }

        if (!toml.IsWord(key, "auto"))
            return path with { GainDb = toml.Number(key, MinGainDb, MaxGainDb, side == "rx" ? $"\"auto\" or {Decibels}" : Decibels) };
        if (side != "rx")
            throw toml.Error(key, "cannot be automatic; state one, starting low");
        return path with { AsksForAutomaticGain = true };
    }

    private static Dictionary<string, string> ReadSettings(TomlFields toml, string table) =>
        toml.HasSection(table) ? toml.KeysUnder(table).ToDictionary(key => key, key => toml.AsText($"{table}.{key}")) : [];
}
