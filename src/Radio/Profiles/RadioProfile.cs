using System.Collections.ObjectModel;
using Uwb.Sdr.Radio.Air;
using Uwb.Sdr.Radio.Profiles;
using static Uwb.Sdr.Radio.Profiles.ProfileReader;

namespace Uwb.Sdr.Radio;

/// <summary>A radio and how to set it up.</summary>
public sealed record RadioProfile
{
    /// <summary>The level at which the transmitter's frames come: 15.05 dB below full scale.</summary>
    internal static readonly double DefaultLevelDb = Math.Round(10 * Math.Log10(Numerology.TransmitPower), 4);

    /// <summary>Device arguments that give a B200 or B210 half of the 16 MB that Linux allows all USB transfers.</summary>
    internal const string B200Buffers = "num_recv_frames=512,num_send_frames=512";

    /// <summary>SoapySDR's arguments for the device, such as <c>driver=uhd,type=b200</c>.</summary>
    public required string Device { get; init; }

    /// <summary>The stream's samples per second.</summary>
    public required double SampleRateHz { get; init; }

    /// <summary>The carrier. It must be stated, here or for the direction in use.</summary>
    public double? FrequencyHz { get; init; }

    /// <summary>Stream samples per band sample: 1, 2 or 4.</summary>
    public int Oversample { get; init; } = 2;

    /// <summary>The time-frequency code, 1 to 10. Only 5, 6 and 7 work below oversample 4.</summary>
    public int Tfc { get; init; } = 5;

    /// <summary>The device's master clock, where it must be chosen to reach the sample rate.</summary>
    public double? MasterClockHz { get; init; }

    /// <summary>The frequency reference, by the driver's name for it.</summary>
    public string? ClockSource { get; init; }

    /// <summary>The mean power sent, over all antennas, against full scale.</summary>
    public double TransmitLevelDb { get; init; } = DefaultLevelDb;

    /// <summary>The receive side, if the profile has one.</summary>
    public RadioPath? Rx { get; init; }

    /// <summary>The transmit side, if the profile has one.</summary>
    public RadioPath? Tx { get; init; }

    /// <summary>Where the PPS comes from, by the driver's name for it.</summary>
    internal string? TimeSource { get; init; }

    /// <summary>How fast the radio's oscillator runs.</summary>
    internal double? CorrectionPpm { get; init; }

    /// <summary>The driver's settings for the whole device, such as a bias tee.</summary>
    internal IReadOnlyDictionary<string, string> Settings { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>Whether the device is several USRPs.</summary>
    internal bool HasSeveralBoards => Pairs(Device).Any(pair => pair.Key is "addr1" or "serial1" or "resource1" or "name1");

    /// <summary>What the device is opened with. SoapyUHD sets sources on the first USRP alone, so for several they go here too.</summary>
    internal string DeviceArguments
    {
        get
        {
            ILookup<string, string?> given = Pairs(Device);
            List<string> arguments = [Device];
            if (given["type"].Contains("b200") && !given.Contains("num_recv_frames") && !given.Contains("num_send_frames"))
                arguments.Add(B200Buffers);
            if (HasSeveralBoards && ClockSource is not null && !given.Contains("clock_source"))
                arguments.Add($"clock_source={ClockSource}");
            if (HasSeveralBoards && TimeSource is not null && !given.Contains("time_source"))
                arguments.Add($"time_source={TimeSource}");
            return string.Join(',', arguments);
        }
    }

    /// <summary>The file or name that the profile came from, for messages.</summary>
    public string Name { get; internal init; } = "the profile";

    /// <summary>The profile as it was written.</summary>
    internal string? Text { get; init; }

    /// <summary>Reads a TOML profile from a file, or one of those shipped by its name, such as <c>usrp-b210</c>.</summary>
    /// <exception cref="InvalidDataException">The profile is wrong; the message names the line and the likely fix.</exception>
    /// <exception cref="IOException">There is no such profile.</exception>
    public static RadioProfile Load(string pathOrName) => ProfileReader.Load(pathOrName);

    /// <summary>The stream that the radio would receive.</summary>
    /// <exception cref="InvalidDataException">The profile has no receive side, or no carrier.</exception>
    public StreamInfo ReceivedStream() => Stream(Direction.Receive);

    /// <summary>The stream that the radio would transmit.</summary>
    /// <exception cref="InvalidDataException">The profile has no transmit side, no gain for it, or no carrier.</exception>
    public StreamInfo TransmittedStream() => Stream(Direction.Transmit);

    /// <summary>The stream in one direction.</summary>
    /// <exception cref="InvalidDataException">The profile lacks what that direction needs.</exception>
    internal StreamInfo Stream(Direction direction)
    {
        string side = direction.Section();
        RadioPath path = this[direction]
            ?? throw new InvalidDataException($"{Name} has no [{side}] section; add one with its channels and gain.");
        if (direction == Direction.Transmit && !path.StatesGain)
        {
            throw new InvalidDataException(
                $"{Name} states no gain under [tx], and a transmitter's gain is never assumed; add one, starting low.");
        }

        double frequency = path.FrequencyHz ?? FrequencyHz ?? throw new InvalidDataException(
            $"{Name} states no frequency, and none is ever assumed; add one in hertz, such as frequency = 2.45e9.");
        return new StreamInfo(path.Channels.Count, SampleRateHz, Tfc, Oversample, frequency);
    }

    internal RadioPath? this[Direction direction] => direction == Direction.Receive ? Rx : Tx;

    /// <summary>Checks a profile made in code against the limits of one read from a file.</summary>
    /// <exception cref="InvalidDataException">A setting is out of range.</exception>
    internal void Check()
    {
        static void Within(double? value, double min, double max, string name)
        {
            if (value is double given && !(given >= min && given <= max))
                throw new InvalidDataException(FormattableString.Invariant($"{name} must be from {min} to {max}, not {given}."));
        }

        if (DeviceProblem(Device) is string problem)
            throw new InvalidDataException($"The device {problem}.");
        Within(SampleRateHz, MinSampleRateHz, MaxSampleRateHz, nameof(SampleRateHz));
        Within(MasterClockHz, MinSampleRateHz, MaxSampleRateHz, nameof(MasterClockHz));
        Within(TransmitLevelDb, MinLevelDb, 0, nameof(TransmitLevelDb));
        foreach (RadioPath path in new[] { Rx, Tx }.OfType<RadioPath>())
        {
            Within(path.FrequencyHz ?? FrequencyHz, MinFrequencyHz, MaxFrequencyHz, nameof(FrequencyHz));
            Within(path.GainDb, MinGainDb, MaxGainDb, nameof(path.GainDb));
            Within(path.BandwidthHz, MinSampleRateHz, MaxSampleRateHz, nameof(path.BandwidthHz));
            if (!AreChannels(path.Channels))
                throw new InvalidDataException($"Channels must be {ChannelList}.");
        }
    }

    /// <summary>What is wrong with some device arguments, if anything. Without a driver, SoapySDR would search the network.</summary>
    internal static string? DeviceProblem(string device)
    {
        ILookup<string, string?> keys = Pairs(device);
        if (keys["driver"].All(string.IsNullOrEmpty))
            return "must name a driver, as in driver=uhd,type=b200";
        if (keys["driver"].Contains("remote") && !(keys.Contains("remote") && keys.Contains("remote:driver")))
            return "must name the server and its driver, as in driver=remote,remote=tcp://HOST:55132,remote:driver=uhd";
        return null;
    }

    private static ILookup<string, string?> Pairs(string arguments) => arguments.Split(',')
        .Select(pair => pair.Split('=', 2, StringSplitOptions.TrimEntries))
        .ToLookup(pair => pair[0], pair => pair.ElementAtOrDefault(1));
}
