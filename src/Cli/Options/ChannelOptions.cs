using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The options of the emulator, but for the SNR.</summary>
internal sealed class ChannelOptions(Command command)
{
    private static readonly Dictionary<string, ChannelModel> Models =
        Enum.GetValues<ChannelModel>().ToDictionary(model => model.ToString().ToLowerInvariant(), StringComparer.OrdinalIgnoreCase);

    private readonly Option<int?> _rx = command.Integer("--rx", 1, Limits.MaxAntennas, "Receive antennas. Default 2.");
    private readonly Option<string?> _channel = command.Parsed("--channel", $"{string.Join('|', Models.Keys)}|FILE",
        "The channel model, or measured taps in an .npy, .npz or .mat file. Default cm1.",
        $"one of {string.Join(", ", Models.Keys)}, or a file of taps that exists",
        text => Models.ContainsKey(text) || File.Exists(text) ? text : null);
    private readonly Option<double?> _channelRate =
        command.Number("--channel-rate", "HZ", 1e3, 1e12, "The rate of a --channel file's taps. Default: its rate_hz.");
    private readonly Option<int?> _taps =
        command.Integer("--taps", 1, Limits.MaxRayleighTaps, "Equal taps of the rayleigh channel. Default 1.");
    private readonly Option<bool> _static = command.Flag("--static", "Keep one channel, rather than draw a new one for each frame.");
    private readonly Option<bool> _separateArrivals = command.Flag("--separate-arrivals",
        "On cm2 to cm4, draw a first arrival for each antenna pair, rather than one for all.");
    private readonly Option<double?> _shadowing =
        command.Number("--shadowing", "DB", 0, 20, "Deviation of log-normal shadowing. Default 0.");
    private readonly Option<double?> _doppler = command.Number("--doppler", "HZ", 0, 1e7, "The greatest Doppler shift.");
    private readonly Option<double?> _cfo = command.Number("--cfo", "HZ", -1e10, 1e10, "Carrier offset.");
    private readonly Option<double?> _cfoTones =
        command.Number("--cfo-tones", "TONES", -64, 64, "Carrier offset in tone spacings, in place of --cfo.");
    private readonly Option<double?> _clock = command.Number("--clock-ppm", "PPM", -1000, 1000, "Sample clock offset.");
    private readonly Option<double?> _delay = command.Number("--delay", "SAMPLES", 0, 1e9, "Delay, whole or not.");
    private readonly Option<double?> _phaseNoise = command.Number("--phase-noise", "HZ", 0, 1e7, "Oscillator linewidth.");
    private readonly Option<double?> _dc = command.Number("--dc", "DB", -100, 60, "DC offset against the signal's power.");
    private readonly Option<double?> _iqGain = command.Number("--iq-gain", "DB", -10, 10, "Gain imbalance of I and Q.");
    private readonly Option<double?> _iqPhase = command.Number("--iq-phase", "DEGREES", -45, 45, "Phase imbalance of I and Q.");
    private readonly Option<int?> _adcBits = command.Integer("--adc-bits", 1, 24, "Quantise to this many bits.");
    private readonly Option<double?> _adcHeadroom =
        command.Number("--adc-headroom", "DB", -20, 100, "Clip this far above the RMS level. Default 12 with --adc-bits.");

    public static Option<double?> AddSnr(Command command) =>
        command.Number("--snr", "DB", Limits.MinSnrDb, Limits.MaxSnrDb,
            "Signal-to-noise ratio at each antenna, in one band rate. Default 25.");

    public int? ReceiveAntennas(ParseResult parsed) => parsed.GetValue(_rx);

    /// <summary>Refuses the options that only the emulator has, where a radio is used.</summary>
    public void RequireNone(ParseResult parsed, Option snr)
    {
        Option[] propagation = [snr, _channel, _channelRate, _taps, _static, _separateArrivals, _shadowing, _doppler];
        Option[] faults = [_cfo, _cfoTones, _clock, _delay, _phaseNoise, _dc, _iqGain, _iqPhase, _adcBits, _adcHeadroom];
        if (propagation.Concat(faults).FirstOrDefault(parsed.Has)?.Name is string given)
            throw new UsageException($"{given} belongs to the emulator, so it cannot be used with --radio.");
    }

    public ChannelSettings Settings(ParseResult parsed, StreamInfo stream, double? snrDb, ulong seed)
    {
        parsed.Exclude(_cfo, _cfoTones);
        var defaults = new ChannelSettings();
        double? cfoFromTonesHz = parsed.GetValue(_cfoTones) * stream.ToWaveform().ToneSpacingHz;
        string channel = parsed.GetValue(_channel) ?? defaults.Model.ToString();
        var settings = new ChannelSettings
        {
            Seed = seed,
            SnrDb = snrDb ?? defaults.SnrDb,
            ReceiveAntennas = parsed.GetValue(_rx) ?? defaults.ReceiveAntennas,
            Model = Models.GetValueOrDefault(channel, defaults.Model),
            Measured = Models.ContainsKey(channel) ? null : MeasuredChannel.Load(channel, parsed.GetValue(_channelRate)),
            Taps = parsed.GetValue(_taps) ?? defaults.Taps,
            Static = parsed.GetValue(_static),
            SeparateArrivals = parsed.GetValue(_separateArrivals),
            ShadowingDb = parsed.GetValue(_shadowing) ?? 0,
            DopplerHz = parsed.GetValue(_doppler) ?? 0,
            CarrierOffsetHz = parsed.GetValue(_cfo) ?? cfoFromTonesHz ?? 0,
            ClockOffsetPpm = parsed.GetValue(_clock) ?? 0,
            DelaySamples = parsed.GetValue(_delay) ?? 0,
            PhaseNoiseHz = parsed.GetValue(_phaseNoise) ?? 0,
            DcDb = parsed.GetValue(_dc) ?? defaults.DcDb,
            IqGainDb = parsed.GetValue(_iqGain) ?? 0,
            IqPhaseDegrees = parsed.GetValue(_iqPhase) ?? 0,
            AdcBits = parsed.GetValue(_adcBits) ?? 0,
            AdcHeadroomDb = parsed.GetValue(_adcHeadroom),
        };
        if (parsed.Has(_taps) && settings.Model != ChannelModel.Rayleigh)
            throw new UsageException("--taps needs --channel rayleigh.");
        if (settings.SeparateArrivals && !Checks.HasRandomFirstArrival(settings))
            throw new UsageException("--separate-arrivals needs --channel cm2, cm3 or cm4; the others start with no delay.");
        if (parsed.Has(_channelRate) && settings.Measured is null)
            throw new UsageException("--channel-rate needs --channel FILE.");
        UsageException.Check(() => Checks.Carries(settings, stream));
        return settings;
    }
}
