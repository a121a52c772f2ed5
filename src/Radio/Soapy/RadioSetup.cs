using Uwb.Sdr.Radio.Profiles;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>
/// Checks a profile against what a device offers, applies it, and reads every setting back, since a driver may round a value
/// or ignore it without a word. It opens no stream.
/// </summary>
internal sealed class RadioSetup
{
    private readonly SoapyDevice _device;
    private readonly RadioProfile _profile;
    private readonly RadioModel _model;
    private readonly SetupNotes _notes = new();
    private readonly List<ChannelSetup> _channels = [];
    private readonly bool _hasUnevenDirections;
    private bool _hasSetTime;

    /// <summary>Applies what belongs to the whole device, and checks the rest. No channel is touched before <see cref="Apply"/>.</summary>
    public RadioSetup(SoapyDevice device, RadioProfile profile, IReadOnlyList<Direction> directions)
    {
        _device = device;
        _profile = profile;
        Hardware = device.Hardware;
        _model = RadioModels.Of(Hardware);
        _hasUnevenDirections = directions.Count == 2 && profile.Rx!.Channels.Count != profile.Tx!.Channels.Count;

        // What a device offers can depend on its clocks and settings.
        ClockSetup.Apply(device, profile, _notes);
        foreach ((string key, string value) in profile.Settings)
        {
            device.WriteSetting(key, value);
            Settings[key] = device.ReadSetting(key);
            _notes.CompareSetting($"settings.{key}", value, Settings[key]);
        }

        foreach (Direction direction in directions)
            AddChannels(direction);
        _channels.ForEach(channel => channel.CheckOffered());
        WarnOfLimits();
    }

    public string Hardware { get; }

    /// <inheritdoc cref="SetupNotes.Errors"/>
    public List<string> Errors => _notes.Errors;

    public List<string> Warnings => _notes.Warnings;

    public List<ChannelReadBack> ReadBack { get; } = [];

    /// <summary>The device's own settings that the profile wrote, as it reports them.</summary>
    public Dictionary<string, string> Settings { get; } = [];

    public ChannelSetup[] this[Direction direction] => [.. _channels.Where(channel => channel.Direction == direction)];

    /// <summary>Sets the channels of some directions and reads them back, unless an error has been found.</summary>
    public void Apply(params IReadOnlyList<Direction> directions)
    {
        if (Errors.Count > 0)
            return;

        // Channels and directions share clocks and oscillators, and a bandwidth can reset them all. So each step is done on every channel.
        List<ChannelSetup> channels = _channels.FindAll(channel => directions.Contains(channel.Direction));
        channels.ForEach(channel => channel.ApplySampleRate());
        channels.ForEach(channel => channel.ApplyBandwidth());
        channels.ForEach(channel => channel.ApplyTheRest());
        if (!_hasSetTime)
            ClockSetup.SetTime(_device, _profile, _notes);
        _hasSetTime = true;

        bool isLime = _model is RadioModel.Lime or RadioModel.LimeMini;
        bool sharesOscillator = isLime && directions.Count == 2 && channels[0].Tuning == channels[^1].Tuning;
        ReadBack.Clear();
        foreach (ChannelSetup channel in channels)
        {
            bool oscillatorIsOff = sharesOscillator && channel.Direction == Direction.Receive;
            ReadBack.Add(channel.ReadBack(checksLock: Errors.Count == 0 && !oscillatorIsOff));
        }
    }

    /// <summary>Opens a direction's stream, without starting it.</summary>
    public SoapyStream OpenStream(Direction direction)
    {
        RadioPath path = _profile[direction]!;
        if (_model == RadioModel.BladeRf && _hasUnevenDirections && !path.StreamArguments.Contains("meta=", StringComparison.Ordinal))
            path = path with { StreamArguments = $"meta=normal,{path.StreamArguments}" };
        return new SoapyStream(_device, direction, path);
    }

    private void AddChannels(Direction direction)
    {
        IReadOnlyList<int> wanted = _profile[direction]!.Channels;
        int count = _device.Channels(direction);
        string side = direction.Section();
        if (wanted.Any(index => index >= count))
        {
            IEnumerable<int> available = Enumerable.Range(0, Math.Min(count, wanted.Count));
            string remedy = count == 0 ? $"remove [{side}]" : $"use [{string.Join(", ", available)}]";
            _notes.Error($"{side}.channels is [{string.Join(", ", wanted)}], but the radio has {count} {side} channels; {remedy}.");
        }

        foreach (int place in Enumerable.Range(0, wanted.Count).Where(place => wanted[place] < count))
            _channels.Add(new ChannelSetup(_device, _profile, direction, place, _notes));
    }

    private void WarnOfLimits()
    {
        if (_model == RadioModel.UsrpB200 && _hasUnevenDirections)
            _notes.Warn($"A B210 cannot run one channel one way and two the other at once; give [rx] and [tx] the same channels.");
        if (_model == RadioModel.UsrpB200 && !_profile.DeviceArguments.Contains("num_recv_frames", StringComparison.Ordinal))
        {
            const string Remedy = $"add {RadioProfile.B200Buffers} to the device";
            _notes.Warn($"This radio's own buffers hold about 2 ms, so any pause loses samples; {Remedy}.");
        }

        if (_profile.Oversample == 1)
            _notes.Warn($"At oversample 1 a radio's filters cut the outer tones; use 2.");
    }
}
