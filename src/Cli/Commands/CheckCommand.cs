using System.CommandLine;
using System.Text.Json.Nodes;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

internal sealed class CheckCommand : UwbCommand
{
    private const double TrialSeconds = 0.5;

    private readonly Argument<string> _profile = new("PROFILE") { Description = "A radio's TOML profile, or the name of one that is shipped." };
    private readonly RadioOptions _radio;

    public CheckCommand()
        : base("check", "Check a profile against its radio and say what to change. It receives for half a second, and starts no transmitter.", "hwconfig/usrp-b210.toml")
    {
        Arguments.Add(_profile);
        _radio = new(this, new StreamOptions(this), RadioUse.Both);
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        RadioProfile profile = _radio.Load(parsed, parsed.GetRequiredValue(_profile));
        Direction[] directions = profile.Tx is null ? [Direction.Receive] : profile.Rx is null ? [Direction.Transmit] : [Direction.Receive, Direction.Transmit];
        StreamInfo[] streams = [.. directions.Select(profile.Stream)];
        using var device = SoapyDevice.Open(profile.DeviceArguments);
        var setup = new RadioSetup(device, profile, directions);

        // A LimeSDR calibrates its transmitter, with a tone, when any stream starts. So that side is set only after the trial.
        Levels[]? levels = profile.Rx is null ? null : TryReceiving(device, setup, profile, stop);
        if (profile.Tx is not null)
            setup.Apply(directions);
        report.Describe(streams[0]);
        report.Describe(setup);

        Waveform waveform = streams[0].ToWaveform();
        double ppm = 4e6 * waveform.ToneSpacingHz / streams[0].FrequencyHz!.Value;
        report["tolerated_ppm"] = Report.Figure(ppm, 1);
        report.Line("Oscillators", $"those of two radios may differ by up to {ppm:F0} ppm");
        if (ppm < 20)
        {
            setup.Warnings.Add($"Two radios' oscillators often differ by more than the {ppm:F0} ppm that this profile allows; "
                + "raise sample_rate, lower frequency, or share a reference.");
        }

        if (levels is not null)
            report.Describe(levels);

        report["ok"] = setup.Errors.Count == 0;
        report["errors"] = new JsonArray([.. setup.Errors.Select(error => JsonValue.Create(error))]);
        report["warnings"] = new JsonArray([.. setup.Warnings.Select(warning => JsonValue.Create(warning))]);
        setup.Warnings.ForEach(warning => report.Line("Warning", warning));
        setup.Errors.ForEach(error => report.Line("Change", error));
        if (setup.Errors.Count > 0)
            throw new UsageException($"{profile.Name} does not suit this radio: {setup.Errors[0]}");
        report.Line("Result", $"{profile.Name} suits this radio");
        return Task.FromResult(ExitCode.Done);
    }

    private static Levels[]? TryReceiving(SoapyDevice device, RadioSetup setup, RadioProfile profile, CancellationToken stop)
    {
        setup.Apply(Direction.Receive);
        if (setup.Errors.Count > 0)
            return null;

        List<string> warnings = setup.Warnings;
        var counters = new RadioCounters();
        using var receiver = new RadioReceiver(device, setup, profile, counters);
        var meter = new LevelMeter(receiver.Info.Channels);
        var block = new SampleBlock(receiver.Info.Channels);
        for (var trial = LimitedSource.ForSeconds(receiver, TrialSeconds, stop); trial.Read(block, stop);)
            meter.Add(block);

        Levels[] levels = meter.Read();
        if (counters.Overflows > 0)
            warnings.Add($"The radio overflowed {counters.Overflows} times in half a second; lower sample_rate, or use a faster USB or network link.");
        if (levels.Max(level => level.Clipped) > Diagnosis.HarmfulClipping)
            warnings.Add("The receiver is clipping; lower rx.gain.");
        if (Array.Exists(levels, level => level.IsSilent))
            warnings.Add("A receive channel gives no signal, not even noise; raise rx.gain.");
        return levels;
    }
}
