using System.Collections.ObjectModel;

namespace Uwb.Sdr.Radio;

/// <summary>The settings of one direction of a radio.</summary>
public sealed record RadioPath
{
    /// <summary>The device's channels, one for each antenna.</summary>
    public IReadOnlyList<int> Channels { get; init; } = [0];

    /// <summary>
    /// The overall gain, on the driver's own scale. It replaces any other form of gain in a profile, and one of them must
    /// be stated to transmit.
    /// </summary>
    public double? GainDb { get; init; }

    /// <summary>The carrier, if not the profile's.</summary>
    public double? FrequencyHz { get; init; }

    /// <summary>The port, by the driver's name for it.</summary>
    public string? Antenna { get; init; }

    /// <summary>The analogue filter's width. By default the sample rate, or the nearest that the device has.</summary>
    public double? BandwidthHz { get; init; }

    /// <summary>The driver's stream arguments, as <c>key=value,key=value</c>.</summary>
    public string StreamArguments { get; init; } = "";

    /// <summary>A gain for each of <see cref="Channels"/>.</summary>
    internal IReadOnlyList<double>? ChannelGainsDb { get; init; }

    /// <summary>Gains by the driver's names for its amplifiers.</summary>
    internal IReadOnlyDictionary<string, double>? ElementGainsDb { get; init; }

    internal bool AsksForAutomaticGain { get; init; }

    /// <summary>A port for each of <see cref="Channels"/>.</summary>
    internal IReadOnlyList<string>? ChannelAntennas { get; init; }

    /// <summary>How far above the carrier the local oscillator is put.</summary>
    internal double LoOffsetHz { get; init; }

    /// <summary>The radio's automatic corrections; null leaves them as the driver has them.</summary>
    internal bool? CorrectsDc { get; init; }

    /// <inheritdoc cref="CorrectsDc"/>
    internal bool? CorrectsIq { get; init; }

    /// <summary>The driver's settings for each channel.</summary>
    internal IReadOnlyDictionary<string, string> Settings { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    internal bool IsGainAutomatic => GainDb is null && AsksForAutomaticGain;

    internal IReadOnlyDictionary<string, double> ElementGains =>
        (GainDb is null ? ElementGainsDb : null) ?? ReadOnlyDictionary<string, double>.Empty;

    internal bool StatesGain => ElementGains.Count > 0 || GainAt(Channels.Count - 1) is not null;

    /// <summary>The same receive side, with its gain set from the level of the samples.</summary>
    public RadioPath WithAutomaticGain() =>
        this with { GainDb = null, ChannelGainsDb = null, ElementGainsDb = null, AsksForAutomaticGain = true };

    /// <summary>The overall gain of the channel at a place in <see cref="Channels"/>.</summary>
    internal double? GainAt(int place) => GainDb ?? (place >= 0 && place < ChannelGainsDb?.Count ? ChannelGainsDb[place] : null);

    internal string? AntennaAt(int place) => Antenna ?? ChannelAntennas?.ElementAtOrDefault(place);
}
