using Uwb.Sdr.Loopback;
using Uwb.Sdr.Loopback.Settings;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.SpaceTime.Fdiff;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Profiles;
using Uwb.Sdr.Radio.Recordings;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>The libraries' ranges and names that a front end shows in its help.</summary>
internal static class Limits
{
    public const int MaxAntennas = Numerology.MaxAntennas;
    public const int SlotSamples = Numerology.SlotSamples;
    public const double StandardBandRateHz = Numerology.StandardBandRateHz;
    public const int MaxChannelsInFile = Dataset.MaxChannels;
    public const int MaxMemory = DecoderOptions.MaxMemory;
    public const int MaxAdjacentTones = CyclicCode.MaxBits;
    public const int MaxRayleighTaps = ChannelSettings.MaxRayleighTaps;
    public const double MinSnrDb = ChannelSettings.MinSnrDb, MaxSnrDb = ChannelSettings.MaxSnrDb;
    public const double MinGainDb = ProfileReader.MinGainDb, MaxGainDb = ProfileReader.MaxGainDb;
    public const double MinFrequencyHz = ProfileReader.MinFrequencyHz, MaxFrequencyHz = ProfileReader.MaxFrequencyHz;

    public static IEnumerable<string> Datatypes => SampleFormat.All.Select(format => format.Name);

    public static string InterfererKinds => InterfererText.KindNames;

    /// <summary>SigMF's name for a datatype, given that or another in common use.</summary>
    public static string? FindDatatype(string name) => SampleFormat.FindByAnyName(name)?.Name;

    public static bool IsInterfererKind(string text) => InterfererText.KindOf(text) is not null;

    public static bool IsDevice(string arguments) => RadioProfile.DeviceProblem(arguments) is null;
}
