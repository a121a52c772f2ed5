using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

/// <summary>The lines of a report that several commands share.</summary>
internal static class Descriptions
{
    public static void Describe(this Report report, LinkMode mode, int length)
    {
        report["scheme"] = Names.Of(mode.Scheme);
        report["modulation"] = Names.Of(mode.Modulation);
        report["code_rate"] = Names.Of(mode.CodeRate);
        report["rate_mbps"] = Report.Figure(mode.NominalMbps, 1);
        report.Line("Mode", $"{mode} ({mode.NominalMbps:0.#} Mbit/s nominal), {Count(mode.TransmitAntennas, "transmit antenna")}, {length}-byte frames");
    }

    public static void Describe(this Report report, StreamInfo stream)
    {
        report["tfc"] = stream.Tfc;
        report["oversample"] = stream.Oversample;
        report["sample_rate"] = stream.SampleRateHz;
        report["channels"] = stream.Channels;
        report.Line("Stream", $"TFC {stream.Tfc}, oversample {stream.Oversample}, {Count(stream.Channels, "channel")} at {stream.SampleRateHz / 1e6:0.###} MS/s"
            + (stream.FrequencyHz is double frequency ? $" around {Report.Hertz(frequency)}" : ""));
    }

    public static void Describe(this Report report, ChannelSettings channel, bool isStatic)
    {
        string model = channel.Model.ToString().ToLowerInvariant();
        report["channel"] = model;
        report.Line("Channel", $"{model} at {channel.SnrDb:0.##} dB" + (channel.Model == ChannelModel.Awgn ? "" : isStatic ? ", one draw throughout" : ", a new draw for each frame"));
    }

    public static void Describe(this Report report, RecordingWriter recording)
    {
        report["recording"] = recording.Paths.Meta;
        report["clipped"] = recording.Clipped;
        report.Line("Recording", $"{recording.Paths.Meta}, {recording.Samples} samples a channel" + (recording.Clipped > 0 ? $", {recording.Clipped} values clipped" : ""));
    }

    private static string Count(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";
}
