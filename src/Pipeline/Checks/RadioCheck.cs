using Uwb.Sdr.Pipeline.Statistics;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Profiles;
using Uwb.Sdr.Radio.Soapy;
using Uwb.Sdr.Radio.Streams;
using static System.FormattableString;

namespace Uwb.Sdr.Pipeline;

/// <summary>The verdict on a profile against its radio. The check receives for half a second, and starts no transmitter.</summary>
public sealed class RadioCheck
{
    private const double TrialSeconds = 0.5;

    // The largest CFO that the synchroniser finds, in tone spacings.
    private const double MaxOffsetTones = 4;

    // What two ordinary oscillators often differ by.
    private const double UsualDifferencePpm = 20;

    private RadioCheck(RadioProfile profile, CancellationToken stop)
    {
        Direction[] directions = [.. new[] { Direction.Receive, Direction.Transmit }.Where(direction => profile[direction] is not null)];
        StreamInfo[] streams = [.. directions.DefaultIfEmpty(Direction.Receive).Select(profile.Stream)];
        profile.Check();
        Stream = streams[0];
        ToleratedPpm = 1e6 * MaxOffsetTones * Stream.ToWaveform().ToneSpacingHz / Stream.FrequencyHz!.Value;

        using var device = SoapyDevice.Open(profile.DeviceArguments);
        Setup = new RadioSetup(device, profile, directions);

        // A LimeSDR calibrates its transmitter, with a tone, when any stream starts. So that side is set only after the trial.
        if (profile.Rx is not null)
            Levels = TryReceiving(device, profile, stop);
        if (profile.Tx is not null)
            Setup.Apply(directions);
        if (ToleratedPpm < UsualDifferencePpm)
        {
            Setup.Warnings.Add(
                Invariant($"Two radios' oscillators often differ by more than the {ToleratedPpm:F0} ppm that this profile allows; ")
                + "raise sample_rate, lower frequency, or share a reference.");
        }
    }

    /// <summary>What must change in the profile before it can be used. Empty if it suits the radio.</summary>
    public IReadOnlyList<string> Errors => Setup.Errors;

    /// <summary>What works, but is likely to cost frames.</summary>
    public IReadOnlyList<string> Warnings => Setup.Warnings;

    /// <summary>By how much two radios' oscillators may differ under this profile.</summary>
    public double ToleratedPpm { get; }

    /// <summary>The received stream; for a profile that only transmits, the transmitted one.</summary>
    internal StreamInfo Stream { get; }

    internal RadioSetup Setup { get; }

    /// <summary>Each receive channel's during the trial, if there was one.</summary>
    internal Levels[]? Levels { get; }

    /// <summary>Applies a profile to its radio, reads every setting back, and tries to receive.</summary>
    /// <exception cref="InvalidDataException">The profile is out of range or incomplete, whatever the radio.</exception>
    /// <exception cref="RadioException">SoapySDR or the radio is missing, or the radio failed.</exception>
    public static RadioCheck Run(RadioProfile profile, CancellationToken cancellationToken = default) => new(profile, cancellationToken);

    private Levels[]? TryReceiving(SoapyDevice device, RadioProfile profile, CancellationToken stop)
    {
        Setup.Apply(Direction.Receive);
        if (Setup.Errors.Count > 0)
            return null;

        var counters = new RadioCounters();
        using var receiver = new RadioReceiver(device, Setup, profile, counters);
        var meter = new LevelMeter(receiver.Info.Channels);
        var block = new SampleBlock(receiver.Info.Channels);
        var trial = LimitedSource.ForSeconds(receiver, TrialSeconds, stop);
        while (trial.Read(block, stop))
            meter.Add(block);

        Levels[] levels = meter.Read();
        if (counters.Overflows > 0)
        {
            Setup.Warnings.Add($"The radio overflowed {counters.Overflows} times in half a second; "
                + "lower sample_rate, or use a faster USB or network link.");
        }

        if (levels.Max(level => level.Clipped) > Diagnosis.HarmfulClipping)
            Setup.Warnings.Add("The receiver is clipping; lower rx.gain.");
        if (Array.Exists(levels, level => level.IsSilent))
            Setup.Warnings.Add("A receive channel gives no signal, not even noise; raise rx.gain.");
        return levels;
    }
}
