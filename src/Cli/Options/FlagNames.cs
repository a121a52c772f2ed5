using System.CommandLine;
using System.Text.RegularExpressions;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The libraries' messages name their parameters. This puts the command's own options in their place.</summary>
internal static partial class FlagNames
{
    // Of several options, the one that was given counts, and else the first that the command has.
    private static readonly Dictionary<string, string[]> Flags = new()
    {
        ["ReplayOptions.Datatype"] = ["--input-format", "--format"],
        ["ReplayOptions.SampleRateHz"] = ["--sample-rate"],
        ["ReplayOptions.Channels"] = ["--channels"],
        ["DecoderOptions.Iterative"] = ["--decoder iterative"],
        ["DecoderOptions.HardDecisions"] = ["--decision hard"],
        ["DecoderOptions.Codes"] = ["--code"],
        ["Fec.Ldpc"] = ["--fec ldpc"],
        ["Waveform.Tfc"] = ["--tfc"],
        ["the parameter rateHz"] = ["--channel-rate"],
        ["ReceiverKind.Full"] = ["--receiver full"],
        ["ChannelSettings.ReceiveAntennas"] = ["--rx"],
        ["ChannelSettings.Static"] = ["--static"],
        ["ChannelSettings.Interferers"] = ["--interferer"],
        ["ChannelSettings.CarrierOffsetHz"] = ["--cfo", "--cfo-tones"],
        ["ChannelSettings.ClockOffsetPpm"] = ["--clock-ppm"],
        ["ChannelSettings.DelaySamples"] = ["--delay"],
        ["ChannelSettings.PhaseNoiseHz"] = ["--phase-noise"],
        ["ChannelSettings.DcDb"] = ["--dc"],
        ["ChannelSettings.IqGainDb"] = ["--iq-gain"],
        ["ChannelSettings.IqPhaseDegrees"] = ["--iq-phase"],
        ["ChannelSettings.AdcBits"] = ["--adc-bits"],
        ["ChannelSettings.AdcHeadroomDb"] = ["--adc-headroom"],
        ["LinkOptions.Address"] = ["--address"],
        ["LinkOptions.Peer"] = ["--peer"],
        ["LinkOptions.FrameLength"] = ["--length"],
    };

    public static string InFlags(this ParseResult parsed, string message) =>
        Parameter().Replace(message, match => Flags.TryGetValue(match.Value, out string[]? flags) ? Choose(parsed, flags) : match.Value);

    private static string Choose(ParseResult parsed, string[] flags)
    {
        Option[] offered = [.. flags.SelectMany(flag => parsed.CommandResult.Command.Options.Where(option => option.Name == flag))];
        return (Array.Find(offered, parsed.Has) ?? offered.FirstOrDefault())?.Name ?? flags[^1];
    }

    [GeneratedRegex(@"\b[A-Z]\w+\.[A-Z]\w+|the parameter \w+")]
    private static partial Regex Parameter();
}
