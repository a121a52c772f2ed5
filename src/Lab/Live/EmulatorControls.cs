using System.Text.Json;
using System.Text.Json.Nodes;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Lab.Live;

/// <summary>What may be changed while the emulator runs.</summary>
/// <param name="channel">The channel to begin with.</param>
/// <param name="modes">The modes that fit the run's antennas, rate and length, one for each scheme. It begins with the first.</param>
/// <param name="length">Payload bytes in a frame, where they are all alike.</param>
/// <param name="waveform">To whose symbol rate the greatest Doppler shift is scaled.</param>
internal sealed class EmulatorControls(ChannelSettings channel, IReadOnlyList<LinkMode> modes, int? length, Waveform waveform)
{
    // The Doppler control reaches Bd·T = 1/40.
    private const int SlotsPerDopplerCycle = 40;

    private const string MeasuredName = "measured";

    private readonly MeasuredChannel? _measured = channel.Measured;
    private readonly Lock _lock = new();
    private readonly double _maxDopplerHz =
        Math.Max(Math.Ceiling(waveform.BandRateHz / Numerology.SlotSamples / SlotsPerDopplerCycle), channel.DopplerHz);
    private volatile ChannelSettings _channel =
        length is int bytes ? channel with { FrameSymbols = modes[0].FrameSymbols(bytes, waveform) } : channel;

    private volatile LinkMode _mode = modes[0];

    public ChannelSettings Channel => _channel;

    public LinkMode Mode => _mode;

    /// <summary>The most that any of the modes needs.</summary>
    public int TransmitAntennas => modes.Max(mode => mode.TransmitAntennas);

    private string[] Channels => [.. Enum.GetValues<ChannelModel>().Select(Name), .. _measured is null ? [] : new[] { MeasuredName }];

    private Scheme[] Schemes => [.. modes.Select(mode => mode.Scheme).Order()];

    public JsonObject ToJson() => new()
    {
        ["snr_db"] = Channel.SnrDb,
        ["sir_db"] = Channel.Interferers.Count > 0 ? Channel.SirDb : null,
        ["channel"] = Channel.Measured is null ? Name(Channel.Model) : MeasuredName,
        ["doppler_hz"] = Channel.DopplerHz,
        ["scheme"] = Name(Mode.Scheme),
        ["max_doppler_hz"] = _maxDopplerHz,
        ["channels"] = new JsonArray([.. Channels.Select(name => JsonValue.Create(name))]),
        ["schemes"] = new JsonArray([.. Schemes.Select(each => JsonValue.Create(Name(each)))]),
    };

    /// <summary>Applies all the changes in an object, or none.</summary>
    /// <exception cref="InvalidDataException">A name or a value is wrong; the message says which.</exception>
    public void Change(JsonElement changes)
    {
        if (changes.ValueKind != JsonValueKind.Object)
            throw new InvalidDataException("Send an object, such as {\"snr_db\": 10}.");
        lock (_lock)
        {
            ChannelSettings next = Channel;
            Scheme scheme = Mode.Scheme;
            foreach (JsonProperty change in changes.EnumerateObject())
            {
                if (change.Name == "scheme")
                    scheme = Choice(change, Schemes);
                else
                    next = Changed(next, change);
            }

            _channel = next;
            _mode = modes.First(mode => mode.Scheme == scheme);
        }
    }

    private ChannelSettings Changed(ChannelSettings next, JsonProperty change) => change.Name switch
    {
        "snr_db" => next with { SnrDb = Number(change, ChannelSettings.MinSnrDb, ChannelSettings.MaxSnrDb) },
        "sir_db" when next.Interferers.Count == 0 => throw new InvalidDataException("sir_db needs a run with an interferer."),
        "sir_db" => next with { SirDb = Number(change, ChannelSettings.MinSnrDb, ChannelSettings.MaxSnrDb) },
        "doppler_hz" => next with { DopplerHz = Number(change, 0, _maxDopplerHz) },
        "channel" when _measured is not null && change.Value.ToString() == MeasuredName => next with { Measured = _measured },
        "channel" => next with { Measured = null, Model = Choice(change, Enum.GetValues<ChannelModel>()) },
        _ => throw new InvalidDataException("The controls are snr_db, sir_db, doppler_hz, channel and scheme."),
    };

    private static string Name<T>(T value)
        where T : struct, Enum => value is Scheme scheme ? ModeNames.Of(scheme) : value.ToString().ToLowerInvariant();

    private static double Number(JsonProperty change, double min, double max)
    {
        JsonElement value = change.Value;
        if (value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out double number) && number >= min && number <= max)
            return number;
        throw new InvalidDataException(FormattableString.Invariant($"{change.Name} must be a number from {min} to {max}."));
    }

    private static T Choice<T>(JsonProperty change, IReadOnlyList<T> values)
        where T : struct, Enum
    {
        bool IsNamed(T value) => change.Value.ValueKind == JsonValueKind.String && change.Value.ValueEquals(Name(value));
        if (values.Where(IsNamed).ToArray() is [T found])
            return found;
        throw new InvalidDataException($"{change.Name} must be one of {string.Join(", ", values.Select(Name))}.");
    }
}
