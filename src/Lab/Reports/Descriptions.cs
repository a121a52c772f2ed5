using System.Text.Json.Nodes;
using Serilog;
using Uwb.Sdr.Lab.Survey;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Pipeline.Statistics;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Profiles;
using Uwb.Sdr.Radio.Soapy;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Reports;

/// <summary>The lines of a report that several commands share.</summary>
internal static class Descriptions
{
    public static void Describe(this Report report, LinkMode mode, int length)
    {
        report["scheme"] = mode.SchemeName;
        report["modulation"] = ModeNames.Of(mode.Modulation);
        report["code_rate"] = ModeNames.Of(mode.CodeRate);
        report["fec"] = ModeNames.Of(mode.Fec);
        if (mode.UserCode is { } code)
            report["fingerprint"] = code.Fingerprint;
        report["rate_mbps"] = Report.Figure(mode.NominalMbps, 1);
        string antennas = Count(mode.TransmitAntennas, "transmit antenna");
        report.Line("Mode", $"{mode} ({mode.NominalMbps:0.#} Mbit/s nominal), {antennas}, {length}-byte frames");
    }

    public static void Describe(this Report report, StreamInfo stream)
    {
        report["tfc"] = stream.Tfc;
        report["oversample"] = stream.Oversample;
        report["sample_rate"] = stream.SampleRateHz;
        report["channels"] = stream.Channels;
        string carrier = stream.FrequencyHz is double frequency ? $" around {Report.Hertz(frequency)}" : "";
        report.Line("Stream", $"TFC {stream.Tfc}, oversample {stream.Oversample}, "
            + $"{Count(stream.Channels, "channel")} at {stream.SampleRateHz / 1e6:0.###} MS/s{carrier}");
    }

    public static void Describe(this Report report, ChannelSettings channel, bool isStatic)
    {
        report["channel"] = SweepColumns.NameOf(channel);
        string model = channel.Measured?.Name ?? SweepColumns.NameOf(channel);
        string draws = (channel.Model, isStatic) switch
        {
            (ChannelModel.Awgn, _) => "",
            (_, true) => ", one draw throughout",
            _ => ", a new draw for each frame",
        };
        report.Line("Channel", $"{model} at {channel.SnrDb:0.##} dB{draws}");
    }

    public static JsonArray InterfererNames(ChannelSettings channel, StreamInfo stream) =>
        new([.. channel.Interferers.Select(interferer => JsonValue.Create(interferer.In(stream).Name))]);

    public static void DescribeInterferers(this Report report, ChannelSettings channel, StreamInfo stream)
    {
        if (channel.Interferers.Count == 0)
            return;
        report["interferers"] = InterfererNames(channel, stream);
        report["sir_db"] = channel.SirDb;
        report.Line("Interferer", $"{Interferer.Describe(channel.Interferers, stream)} at an SIR of {channel.SirDb:0.##} dB");
    }

    public static void Describe(this Report report, InterferenceReport interference)
    {
        report["interference"] = interference.ToJson();
        if (interference.Sources.Count > 0)
            report.Line("Interference", $"{interference.Outcome}: {string.Join("; ", interference.Sources)}");
    }

    public static void Describe(this Report report, RadioSetup setup)
    {
        report["hardware"] = setup.Hardware;
        report["readback"] = new JsonArray([.. setup.ReadBack.Select(channel => channel.ToJson())]);
        report.Line("Radio", setup.Hardware);
        if (setup.Settings.Count > 0)
        {
            var settings = setup.Settings.Select(setting => KeyValuePair.Create(setting.Key, (JsonNode?)setting.Value));
            report["settings"] = new JsonObject(settings);
            report.Line("  settings", string.Join(", ", setup.Settings.Select(setting => $"{setting.Key} {setting.Value}")));
        }

        foreach (ChannelReadBack actual in setup.ReadBack)
        {
            string tuning = $"{Report.Hertz(actual.FrequencyHz)}, {actual.SampleRateHz / 1e6:0.######} MS/s";
            string options = string.Concat(actual.Options().Select(option => $", {option.Key} {option.Value.ToJsonString()}"));
            report.Line($"  {actual.Direction.Section()} {actual.Channel}",
                $"{tuning}, gain {actual.GainDb:0.##} dB, filter {Report.Hertz(actual.BandwidthHz)}, port {actual.Antenna}{options}");
        }
    }

    /// <summary>The stream, the settings as read back, and the levels.</summary>
    public static void Describe(this Report report, RadioCheck check)
    {
        report.Describe(check.Stream);
        report.Describe(check.Setup);
        report["tolerated_ppm"] = Report.Figure(check.ToleratedPpm, 1);
        report.Line("Oscillators", $"those of two radios may differ by up to {check.ToleratedPpm:F0} ppm");
        if (check.Levels is { } levels)
            report.Describe(levels);
    }

    /// <summary>Some ranges, as in <c>70 to 6000 MHz</c>.</summary>
    public static string Ranges(IEnumerable<(double Min, double Max)> ranges, double unit, string unitName) =>
        ValueRange.Describe([.. ranges.Select(range => new ValueRange(range.Min, range.Max, 0))], unit, unitName);

    public static void DescribeTransmission(this Report report, RadioCounters counters)
    {
        report["underflows"] = counters.Underflows;
        report["late_bursts"] = counters.LateBursts;
        report["clipped"] = counters.Clipped;
        report.Line("Transmitting",
            $"{counters.Underflows} underflows, {counters.LateBursts} late bursts, {counters.Clipped} values clipped");
        if (counters.Underflows > 0)
        {
            Log.Warning("The transmitter ran out of samples {Count} times, which costs frames; "
                + "close other programs, or give the driver deeper buffers", counters.Underflows);
        }
    }

    public static void Describe(this Report report, Levels[] channels)
    {
        report["levels"] = new JsonArray([.. channels.Select(level => new JsonObject
        {
            ["rms_dbfs"] = Report.Figure(level.RmsDb, 1),
            ["peak_dbfs"] = Report.Figure(level.PeakDb, 1),
            ["dc_dbfs"] = Report.Figure(level.DcDb, 1),
            ["clipped"] = Report.Figure(level.Clipped, 6),
        })]);
        foreach ((int channel, Levels level) in channels.Index())
        {
            string power = level.IsSilent
                ? "silent"
                : $"{level.RmsDb:F1} dBFS, peak {level.PeakDb:F1}, {100 * level.Clipped:0.##}% clipped";
            string dc = double.IsFinite(level.DcDb) ? $", DC {level.DcDb:F1} dBFS" : "";
            report.Line($"Level {channel}", power + dc);
        }
    }

    public static void Describe(this Report report, IReadOnlyList<Finding> findings)
    {
        static JsonObject ToJson(Finding finding) => new() { ["cause"] = finding.Cause, ["text"] = finding.Text };
        report["findings"] = new JsonArray([.. findings.Select(ToJson)]);
        foreach (Finding finding in findings)
            report.Line("Finding", finding.Text);
    }

    public static string Progress(RecordingReader recording, ReceiverCounters counters) =>
        recording.Stored.Length is long length and > 0 ? $"{100 * counters.Samples * recording.StoredRatio / length:F0}%, " : "";

    private static string Count(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";
}
