using Uwb.Sdr.Radio.Air;
using Uwb.Sdr.Radio.Profiles;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>One channel's part of a profile: checked against what the radio offers, applied, and read back.</summary>
internal sealed class ChannelSetup
{
    public const string AnyAntenna = "Auto";

    private const int HackRfLnaStepDb = 8;

    // The data tones take this many of a band's tone spacings.
    private const double DataSpanTones = 113;

    // A LimeSDR Mini's BAND1 port is for carriers from here up.
    private const double LimeMiniCrossoverHz = 2e9;

    private readonly SoapyChannel _channel;
    private readonly RadioProfile _profile;
    private readonly RadioPath _path;
    private readonly RadioModel _model;
    private readonly SetupNotes _notes;
    private readonly string _side;
    private readonly int _index;
    private bool? _hasAutomaticGain;

    /// <param name="device">The radio.</param>
    /// <param name="profile">What is wanted of it.</param>
    /// <param name="direction">The channel's.</param>
    /// <param name="place">Its place in the profile's list of channels.</param>
    /// <param name="notes">Receives what is wrong.</param>
    public ChannelSetup(SoapyDevice device, RadioProfile profile, Direction direction, int place, SetupNotes notes)
    {
        Direction = direction;
        _profile = profile;
        _notes = notes;
        _path = profile[direction]!;
        _side = direction.Section();
        _index = _path.Channels[place];
        _channel = device[direction, _index];
        _model = RadioModels.Of(device.Hardware);
        Antenna = _path.AntennaAt(place);
        GainDb = _path.IsGainAutomatic ? Math.Round((GainRange.Minimum + GainRange.Maximum) / 2) : _path.GainAt(place);
        Tuning = Tuning.For(_channel, profile, direction);
    }

    public Direction Direction { get; }

    public Tuning Tuning { get; }

    /// <summary>The overall gain that it starts with, if there is one.</summary>
    public double? GainDb { get; }

    public ValueRange GainRange => _channel.GainRange;

    /// <summary>The port that the profile asks for, if any.</summary>
    public string? Antenna { get; }

    /// <summary>From the lowest data tone of the lowest band to the highest of the highest.</summary>
    public double OccupiedHz
    {
        get
        {
            int furtherBands = Numerology.Hops(_profile.Tfc) ? Numerology.Bands - 1 : 0;
            double bandRateHz = _profile.SampleRateHz / _profile.Oversample;
            return bandRateHz * (DataSpanTones / Numerology.FftSize + furtherBands);
        }
    }

    public void CheckOffered()
    {
        double carrierHz = Tuning.CarrierHz;
        double rate = _profile.SampleRateHz;
        if (!ValueRange.Spans(_channel.FrequencyRanges, Tuning.AskedHz))
        {
            string offered = ValueRange.Describe(_channel.FrequencyRanges, 1e6, "MHz");
            _notes.Error($"frequency is {carrierHz / 1e6:G9} MHz, which the radio cannot tune for {_side}; use {offered}.");
        }

        if (!ValueRange.Spans(_channel.SampleRateRanges, rate))
        {
            string offered = ValueRange.Describe(_channel.SampleRateRanges, 1e6, "MS/s");
            _notes.Error($"sample_rate is {rate / 1e6:G9} MS/s, which the radio cannot run; use {offered}.");
        }

        if (Antenna is not null && _channel.Antennas is { Length: > 0 } antennas && !antennas.Contains(Antenna))
            _notes.Error($"{_side}.antenna is \"{Antenna}\", which the radio lacks; use one of {string.Join(", ", antennas)}.");

        string wrongLimeMiniPort = carrierHz < LimeMiniCrossoverHz ? "BAND1" : "BAND2";
        if (_model == RadioModel.LimeMini && Antenna == wrongLimeMiniPort)
        {
            const string Remedy = $"use \"{AnyAntenna}\"";
            _notes.Warn($"{_side}.antenna is \"{Antenna}\", which on a LimeSDR Mini is the wrong path for this carrier; {Remedy}.");
        }

        CheckGains();
        CheckLoOffset();
    }

    public void ApplySampleRate() => _channel.SampleRateHz = _profile.SampleRateHz;

    /// <summary>The narrowest filter that passes the whole stream, or else the widest.</summary>
    public void ApplyBandwidth()
    {
        if (_path.BandwidthHz is null && _model == RadioModel.UsrpN300)
            return;
        double neededHz = _profile.SampleRateHz + 2 * Math.Abs(Tuning.DriverOffsetHz);
        double nearestHz = _channel.BandwidthRanges.Select(range => Math.Min(Math.Max(neededHz, range.Minimum), range.Maximum))
            .OrderBy(width => width < neededHz)
            .ThenBy(width => Math.Abs(width - neededHz))
            .FirstOrDefault();
        if ((_path.BandwidthHz ?? nearestHz) is double bandwidthHz and > 0)
            _channel.BandwidthHz = bandwidthHz;
    }

    public void ApplyTheRest()
    {
        if (Antenna is not null)
            _channel.Antenna = Antenna;

        // Tuning an RTL-SDR clears its correction.
        _channel.Tune(Tuning.AskedHz, Tuning.DriverOffsetHz);
        if (_profile.CorrectionPpm is double ppm && _channel.HasFrequencyCorrection)
            _channel.CorrectionPpm = ppm;
        if (_path.CorrectsDc is bool dc && _channel.HasDcCorrection)
            _channel.CorrectsDc = dc;
        if (_path.CorrectsIq is bool iq && _channel.HasIqCorrection)
            _channel.CorrectsIq = iq;
        foreach ((string key, string value) in _path.Settings)
            _channel.WriteSetting(key, value);

        // The radio's own automatic gain would move within frames.
        _hasAutomaticGain ??= Direction == Direction.Receive && _channel.HasAutomaticGain;
        if (_hasAutomaticGain == true)
            _channel.AutomaticGain = false;
        if (GainDb is double gainDb)
            SetGain(gainDb);
        ApplyElementGains();
    }

    public void SetGain(double gainDb)
    {
        _channel.GainDb = gainDb;
        if (_model != RadioModel.HackRf || Direction != Direction.Receive)
            return;

        // What the LNA would round away goes to the VGA.
        double lnaDb = _channel.GainOf("LNA");
        double keptDb = Math.Min(lnaDb - lnaDb % HackRfLnaStepDb, _channel.GainRangeOf("LNA").Maximum);
        _channel.SetGain("LNA", keptDb);
        _channel.SetGain("VGA", Math.Min(_channel.GainOf("VGA") + lnaDb - keptDb, _channel.GainRangeOf("VGA").Maximum));
    }

    /// <summary>Call it again once the stream runs, since a HackRF switches its amplifier only then.</summary>
    public void ApplyElementGains()
    {
        foreach ((string element, double gainDb) in _path.ElementGains)
            _channel.SetGain(element, gainDb);
    }

    public ChannelReadBack ReadBack(bool checksLock)
    {
        double reportedHz = _channel.FrequencyHz;
        double offsetHz = Tuning.DriverOffsetHz != 0 ? _channel.LoFrequencyHz - reportedHz : Tuning.ShiftHz;
        var actual = new ChannelReadBack(
            Direction, _index, _channel.SampleRateHz, Tuning.CarrierAt(reportedHz), _channel.GainDb, _channel.BandwidthHz, _channel.Antenna)
        {
            LoOffsetHz = _path.LoOffsetHz != 0 ? offsetHz : null,
            CorrectionPpm = _profile.CorrectionPpm is not null && _channel.HasFrequencyCorrection
                ? _channel.CorrectionPpm
                : _profile.CorrectionPpm,
            CorrectsDc = _path.CorrectsDc is not null && _channel.HasDcCorrection ? _channel.CorrectsDc : null,
            CorrectsIq = _path.CorrectsIq is not null && _channel.HasIqCorrection ? _channel.CorrectsIq : null,
            IsLoLocked = checksLock ? ClockSetup.AwaitLock(() => _channel.IsLoLocked) : null,
            ElementGainsDb = _path.ElementGains.Keys.ToDictionary(element => element, _channel.GainOf),
            Settings = _path.Settings.Keys.ToDictionary(key => key, _channel.ReadSetting),
        };
        bool agcStayedOn = _hasAutomaticGain == true && _channel.AutomaticGain;
        new ReadBackCheck(this, _profile, _notes).Compare(actual, agcStayedOn);
        return actual;
    }

    private static bool Lacks(ValueRange range, double value) => range.Maximum > range.Minimum && !range.Contains(value);

    private void CheckGains()
    {
        if (GainDb is double gainDb && Lacks(GainRange, gainDb))
            _notes.Error($"{_side}.gain is {gainDb} dB, outside the radio's range; use {ValueRange.Describe([GainRange], 1, "dB")}.");
        if (_path.IsGainAutomatic && !(GainRange.Maximum > GainRange.Minimum))
            _notes.Error($"{_side}.gain is \"auto\", but the radio reports no range of gains; state one.");
        if (_path.ElementGains.Count == 0)
            return;

        string[] elements = _channel.GainElements;
        foreach ((string element, double elementDb) in _path.ElementGains)
        {
            if (!elements.Contains(element))
                _notes.Error($"{_side}.gain names {element}, which the radio lacks; its elements are {string.Join(", ", elements)}.");
            else if (_channel.GainRangeOf(element) is var range && Lacks(range, elementDb))
                _notes.Error($"{_side}.gain.{element} is {elementDb} dB, outside its range; use {ValueRange.Describe([range], 1, "dB")}.");
            else if (_model == RadioModel.HackRf && element == "LNA" && elementDb % HackRfLnaStepDb != 0)
                _notes.Warn($"{_side}.gain.LNA is {elementDb} dB, which a HackRF rounds down to a multiple of {HackRfLnaStepDb}.");
        }

        string[] unstated = [.. elements.Except(_path.ElementGains.Keys)];
        if (Direction == Direction.Transmit && unstated.Length > 0)
        {
            string names = string.Join(", ", unstated);
            _notes.Error($"tx.gain leaves out {names}, and a transmitter's gain is never assumed; state every element.");
        }
    }

    private void CheckLoOffset()
    {
        // The least offset that takes the LO's spur out of the signal, and the most that keeps the signal in the stream.
        double leastHz = OccupiedHz / 2;
        double mostHz = (_profile.SampleRateHz - OccupiedHz) / 2;
        if (Math.Abs(Tuning.ShiftHz) > mostHz)
        {
            string remedy = mostHz > leastHz
                ? FormattableString.Invariant($"use {_profile.SampleRateHz / 4:0}")
                : "raise oversample, or remove it";
            _notes.Error($"{_side}.lo_offset would put the signal outside the stream, as this radio has no digital tuner; {remedy}.");
        }
        else if (_path.LoOffsetHz != 0 && Math.Abs(_path.LoOffsetHz) < leastHz)
        {
            _notes.Warn($"{_side}.lo_offset leaves the tuner's spur among the signal's tones; use more than {leastHz:0} Hz, or none.");
        }
    }
}
