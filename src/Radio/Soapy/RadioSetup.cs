using System.Text.Json.Nodes;
using static System.FormattableString;

namespace Uwb.Sdr.Radio;

/// <summary>A channel's settings as the device reports them.</summary>
internal sealed record ChannelReadBack(Direction Direction, int Channel, double SampleRateHz, double FrequencyHz, double GainDb, double BandwidthHz, string Antenna)
{
    public JsonObject ToJson() => new()
    {
        ["direction"] = Direction.Section(),
        ["channel"] = Channel,
        ["sample_rate"] = Finite(SampleRateHz),
        ["frequency"] = Finite(FrequencyHz),
        ["gain"] = Finite(GainDb),
        ["bandwidth"] = Finite(BandwidthHz),
        ["antenna"] = Antenna,
    };

    private static double? Finite(double value) => double.IsFinite(value) ? value : null;
}

/// <summary>
/// Holds a profile against a device: checks it against what the device offers, applies it, and reads every setting back,
/// since a driver may round a value or ignore it without a word. It opens no stream, so nothing is sent.
/// </summary>
internal sealed class RadioSetup
{
    private const double RateTolerance = 5e-6;

    private readonly SoapyDevice _device;
    private readonly RadioProfile _profile;

    public RadioSetup(SoapyDevice device, RadioProfile profile, IReadOnlyList<Direction> directions)
    {
        (_device, _profile, Hardware) = (device, profile, device.Hardware);

        // What a device offers can depend on its clocks.
        ApplyClocks();
        foreach (Direction direction in directions)
            CheckOffered(direction);
        if (directions.Count == 2 && Hardware.StartsWith("B2", StringComparison.Ordinal) && profile.Rx!.Channels.Count != profile.Tx!.Channels.Count)
            Warnings.Add("A B210 cannot run one channel one way and two the other at once; give [rx] and [tx] the same channels.");
        if (profile.Oversample == 1)
            Warnings.Add("At oversample 1 a radio's filters cut the outer tones; use 2.");
        if (Errors.Count > 0)
            return;

        // Channels and directions often share a clock or an oscillator, so all is set before anything is read.
        (Direction Direction, int Index)[] channels = [.. directions.SelectMany(direction => profile[direction]!.Channels.Select(index => (direction, index)))];
        foreach ((Direction direction, int index) in channels)
            device[direction, index].SampleRateHz = profile.SampleRateHz;
        foreach ((Direction direction, int index) in channels)
            Apply(direction, device[direction, index]);
        foreach ((Direction direction, int index) in channels)
            Compare(direction, index);
    }

    public string Hardware { get; }

    /// <summary>What must change before the profile can be used.</summary>
    public List<string> Errors { get; } = [];

    public List<string> Warnings { get; } = [];

    public List<ChannelReadBack> ReadBack { get; } = [];

    /// <summary>For example <c>70 to 6000 MHz</c>, or <c>1, 2, 4 MS/s</c>.</summary>
    public static string Describe(ValueRange[] ranges, double unit, string unitName)
    {
        if (ranges.Length > 8)
            ranges = [new ValueRange(ranges.Min(range => range.Minimum), ranges.Max(range => range.Maximum), 0)];
        return ranges.Length == 0 ? "not reported" : string.Join(", ", ranges.Select(range =>
            range.Minimum == range.Maximum ? Invariant($"{range.Minimum / unit:G6}") : Invariant($"{range.Minimum / unit:G6} to {range.Maximum / unit:G6}"))) + " " + unitName;
    }

    // Lists of rates are often samples of a range, so only what lies outside them all is refused unseen.
    private static bool Spans(ValueRange[] ranges, double value) =>
        ranges.Length == 0 || new ValueRange(ranges.Min(range => range.Minimum), ranges.Max(range => range.Maximum), 0).Holds(value);

    private static void Note(List<string> list, FormattableString text)
    {
        if (!list.Contains(Invariant(text)))
            list.Add(Invariant(text));
    }

    private void ApplyClocks()
    {
        if (_profile.ClockSource is string source)
        {
            _device.ClockSource = source;
            if (_device.ClockSource != source)
                Note(Errors, $"clock_source is \"{source}\", but the radio stayed with \"{_device.ClockSource}\"; use a source that it has.");
        }

        if (_profile.MasterClockHz is double clock)
        {
            _device.MasterClockHz = clock;
            if (!(Math.Abs(_device.MasterClockHz / clock - 1) <= RateTolerance))
                Note(Errors, $"master_clock_rate is {clock:0.###} Hz, but the radio chose {_device.MasterClockHz:0.###} Hz; use that, or remove the key.");
        }
    }

    private void CheckOffered(Direction direction)
    {
        (RadioPath path, double frequency, string side) = (_profile[direction]!, _profile.Stream(direction).FrequencyHz!.Value, direction.Section());
        int count = _device.Channels(direction);
        if (path.Channels.Any(index => index >= count))
            Note(Errors, $"{side}.channels is [{string.Join(", ", path.Channels)}], but the radio has {count} {side} channels; use [{string.Join(", ", Enumerable.Range(0, Math.Min(count, path.Channels.Count)))}].");
        foreach (SoapyDevice.Channel channel in path.Channels.Where(index => index < count).Select(index => _device[direction, index]))
        {
            if (!Spans(channel.FrequencyRanges, frequency))
                Note(Errors, $"frequency is {frequency / 1e6:G9} MHz, which the radio cannot tune for {side}; use {Describe(channel.FrequencyRanges, 1e6, "MHz")}.");
            if (!Spans(channel.SampleRateRanges, _profile.SampleRateHz))
                Note(Errors, $"sample_rate is {_profile.SampleRateHz / 1e6:G9} MS/s, which the radio cannot run; use {Describe(channel.SampleRateRanges, 1e6, "MS/s")}.");
            if (path.GainDb is double gain && channel.GainRange is var range && range.Maximum > range.Minimum && !range.Holds(gain))
                Note(Errors, $"{side}.gain is {gain} dB, outside the radio's range; use {Describe([range], 1, "dB")}.");
            if (path.Antenna is string antenna && channel.Antennas is { Length: > 0 } antennas && !antennas.Contains(antenna))
                Note(Errors, $"{side}.antenna is \"{antenna}\", which the radio lacks; use one of {string.Join(", ", antennas)}.");
        }
    }

    private void Apply(Direction direction, SoapyDevice.Channel channel)
    {
        RadioPath path = _profile[direction]!;
        if (path.Antenna is string antenna)
            channel.Antenna = antenna;
        channel.FrequencyHz = _profile.Stream(direction).FrequencyHz!.Value;

        // The narrowest filter that passes the whole stream, or else the widest.
        double rate = _profile.SampleRateHz;
        IEnumerable<double> offered = channel.BandwidthRanges.Select(range => Math.Min(Math.Max(rate, range.Minimum), range.Maximum));
        if ((path.BandwidthHz ?? offered.OrderBy(width => width < rate).ThenBy(width => Math.Abs(width - rate)).FirstOrDefault()) is double bandwidth and > 0)
            channel.BandwidthHz = bandwidth;

        // A gain that moves during a frame would spoil it.
        if (direction == Direction.Receive && channel.HasAutomaticGain)
            channel.AutomaticGain = false;
        if (path.GainDb is double gain)
            channel.GainDb = gain;
    }

    private void Compare(Direction direction, int index)
    {
        SoapyDevice.Channel channel = _device[direction, index];
        var actual = new ChannelReadBack(direction, index, channel.SampleRateHz, channel.FrequencyHz, channel.GainDb, channel.BandwidthHz, channel.Antenna);
        ReadBack.Add(actual);
        (RadioPath path, double frequency, string side) = (_profile[direction]!, _profile.Stream(direction).FrequencyHz!.Value, direction.Section());
        double bandRate = _profile.SampleRateHz / _profile.Oversample, occupied = bandRate * (StreamInfo.Hops(_profile.Tfc) ? 2 + 113.0 / 128 : 113.0 / 128);

        if (!(Math.Abs(actual.SampleRateHz / _profile.SampleRateHz - 1) <= RateTolerance))
            Note(Errors, $"sample_rate is {_profile.SampleRateHz:0.###} S/s, but the radio chose {actual.SampleRateHz:0.###} S/s; use that at both ends, or a master_clock_rate that the rate divides.");
        if (!(Math.Abs(actual.FrequencyHz - frequency) <= bandRate / 128 / 2))
            Note(Errors, $"frequency is {frequency:0.###} Hz, but the radio tuned {side} to {actual.FrequencyHz:0.###} Hz, over half a tone away; use one that it reaches.");
        if (path.Antenna is string antenna && actual.Antenna != antenna)
            Note(Warnings, $"{side}.antenna is \"{antenna}\", but the radio reports \"{actual.Antenna}\".");
        if (path.GainDb is double gain && !(Math.Abs(actual.GainDb - gain) <= 1))
            Note(direction == Direction.Transmit && !(actual.GainDb < gain + 3) ? Errors : Warnings, $"{side}.gain is {gain} dB, but the radio set {actual.GainDb:0.##} dB; state a gain that it has.");
        if (actual.BandwidthHz > 0 && actual.BandwidthHz < occupied)
            Note(Warnings, $"The {side} filter is {actual.BandwidthHz / 1e6:G4} MHz wide, but the signal takes {occupied / 1e6:G4} MHz; raise {side}.bandwidth or lower sample_rate.");
        if (direction == Direction.Receive && channel.HasAutomaticGain && channel.AutomaticGain)
            Note(Warnings, $"The radio's automatic gain stayed on, and may change within a frame.");
    }
}
