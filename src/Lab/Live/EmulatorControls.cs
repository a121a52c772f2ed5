using System.Text.Json;
using System.Text.Json.Nodes;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Lab;

/// <summary>What may be changed while the emulator runs.</summary>
/// <param name="channel">The channel to begin with.</param>
/// <param name="scheme">The scheme to begin with.</param>
/// <param name="schemes">Those that fit the run's antennas, rate and length.</param>
/// <param name="waveform">To whose symbol rate the greatest Doppler shift is scaled.</param>
internal sealed class EmulatorControls(ChannelSettings channel, Scheme scheme, IReadOnlyList<Scheme> schemes, Waveform waveform)
{
    private readonly Lock _lock = new();
    private readonly double _maxDopplerHz = Math.Max(Math.Ceiling(waveform.BandRateHz / Numerology.SlotSamples / 40), channel.DopplerHz);
    private volatile ChannelSettings _channel = channel;
    private volatile Scheme _scheme = scheme;

    public ChannelSettings Channel => _channel;

    public Scheme Scheme => _scheme;

    public JsonObject ToJson() => new()
    {
        ["snr_db"] = Channel.SnrDb,
        ["sir_db"] = Channel.Interferers.Count > 0 ? Channel.SirDb : null,
        ["channel"] = Name(Channel.Model),
        ["doppler_hz"] = Channel.DopplerHz,
        ["scheme"] = Name(Scheme),
        ["max_doppler_hz"] = _maxDopplerHz,
        ["channels"] = new JsonArray([.. Enum.GetValues<ChannelModel>().Select(model => JsonValue.Create(Name(model)))]),
        ["schemes"] = new JsonArray([.. schemes.Select(each => JsonValue.Create(Name(each)))]),
    };

    /// <summary>Applies all the changes in an object, or none.</summary>
    /// <exception cref="InvalidDataException">A name or a value is wrong; the message says which.</exception>
    public void Change(JsonElement changes)
    {
        if (changes.ValueKind != JsonValueKind.Object)
            throw new InvalidDataException("Send an object, such as {\"snr_db\": 10}.");
        lock (_lock)
        {
            (ChannelSettings next, Scheme chosen) = (Channel, Scheme);
            foreach (JsonProperty change in changes.EnumerateObject())
            {
                (next, chosen) = change.Name switch
                {
                    "snr_db" => (next with { SnrDb = Number(change, ChannelSettings.MinSnrDb, ChannelSettings.MaxSnrDb) }, chosen),
                    "sir_db" when next.Interferers.Count == 0 => throw new InvalidDataException("sir_db needs a run with an --interferer."),
                    "sir_db" => (next with { SirDb = Number(change, ChannelSettings.MinSnrDb, ChannelSettings.MaxSnrDb) }, chosen),
                    "doppler_hz" => (next with { DopplerHz = Number(change, 0, _maxDopplerHz) }, chosen),
                    "channel" => (next with { Model = Choice(change, Enum.GetValues<ChannelModel>()) }, chosen),
                    "scheme" => (next, Choice(change, schemes)),
                    _ => throw new InvalidDataException("The controls are snr_db, sir_db, doppler_hz, channel and scheme."),
                };
            }

            (_channel, _scheme) = (next, chosen);
        }
    }

    private static string Name<T>(T value)
        where T : struct, Enum => value.ToString().ToLowerInvariant();

    private static double Number(JsonProperty change, double min, double max) =>
        change.Value.ValueKind == JsonValueKind.Number && change.Value.TryGetDouble(out double number) && number >= min && number <= max
            ? number
            : throw new InvalidDataException(FormattableString.Invariant($"{change.Name} must be a number from {min} to {max}."));

    private static T Choice<T>(JsonProperty change, IReadOnlyList<T> values)
        where T : struct, Enum =>
        values.Where(value => change.Value.ValueKind == JsonValueKind.String && change.Value.ValueEquals(Name(value))).ToArray() is [T found]
            ? found
            : throw new InvalidDataException($"{change.Name} must be one of {string.Join(", ", values.Select(Name))}.");
}
