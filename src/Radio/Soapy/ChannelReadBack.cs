using System.Text.Json.Nodes;
using Uwb.Sdr.Radio.Profiles;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>A channel's settings as the device reports them. The optional ones are null unless the profile has them.</summary>
internal sealed record ChannelReadBack(
    Direction Direction, int Channel, double SampleRateHz, double FrequencyHz, double GainDb, double BandwidthHz, string Antenna)
{
    public double? LoOffsetHz { get; init; }

    public double? CorrectionPpm { get; init; }

    public bool? CorrectsDc { get; init; }

    public bool? CorrectsIq { get; init; }

    public bool? IsLoLocked { get; init; }

    public Dictionary<string, double> ElementGainsDb { get; init; } = [];

    public Dictionary<string, string> Settings { get; init; } = [];

    public JsonObject ToJson()
    {
        var json = new JsonObject
        {
            ["direction"] = Direction.Section(),
            ["channel"] = Channel,
            ["sample_rate"] = Finite(SampleRateHz),
            ["frequency"] = Finite(FrequencyHz),
            ["gain"] = Finite(GainDb),
            ["bandwidth"] = Finite(BandwidthHz),
            ["antenna"] = Antenna,
        };
        foreach ((string key, JsonNode value) in Options())
            json[key] = value;
        return json;
    }

    /// <summary>The optional settings that there are, by their names in a profile.</summary>
    public IEnumerable<(string Key, JsonNode Value)> Options()
    {
        (string Key, JsonNode? Value)[] all =
        [
            ("gain_elements", Table(ElementGainsDb, gain => Finite(gain))),
            ("lo_offset", Finite(LoOffsetHz)),
            ("lo_locked", IsLoLocked),
            ("frequency_correction", Finite(CorrectionPpm)),
            ("dc_correction", CorrectsDc),
            ("iq_correction", CorrectsIq),
            ("settings", Table(Settings, value => value)),
        ];
        return all.Where(option => option.Value is not null).Select(option => (option.Key, option.Value!));
    }

    private static JsonObject? Table<T>(Dictionary<string, T> values, Func<T, JsonNode?> convert) =>
        values.Count == 0 ? null : new JsonObject(values.Select(pair => KeyValuePair.Create(pair.Key, convert(pair.Value))));

    private static double? Finite(double? value) => value is double number && double.IsFinite(number) ? number : null;
}
