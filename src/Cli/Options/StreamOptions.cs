using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The options that say what a stream of samples is. Each overrides what a recording or a profile says.</summary>
internal sealed class StreamOptions(Command command)
{
    private readonly Option<int?> _tfc = command.Integer("--tfc", 1, 10,
        "The time-frequency code; 5, 6 and 7 do not hop. Default: the recording's or profile's, else 1.");
    private readonly Option<int?> _oversample = command.Choice("--oversample", [1, 2, 4], (int factor) => $"{factor}",
        "Stream samples per band sample. Default: the recording's or profile's, else 4 when hopping and 1 when not.");
    private readonly Option<int?> _bandGroup =
        command.Integer("--band-group", 1, 6, "The band group, which sets the carrier of an emulated stream. Default 1.");
    private readonly Option<double?> _sampleRate = command.Number("--sample-rate", "HZ", 1e3, 1e11,
        "The stream's samples per second. Default: the recording's or profile's, "
        + $"else {Limits.StandardBandRateHz / 1e6}e6 times the oversampling.");

    /// <summary>A stream that is about to be made.</summary>
    public StreamInfo Create(ParseResult parsed, int channels, int defaultTfc = 1)
    {
        int tfc = parsed.GetValue(_tfc) ?? defaultTfc;
        int? oversample = parsed.GetValue(_oversample);
        Waveform waveform = UsageException.Blame("--oversample", () => new Waveform(tfc, oversample, parsed.GetValue(_sampleRate)));
        return UsageException.Blame("--band-group", () => waveform.ToStream(channels, parsed.GetValue(_bandGroup) ?? 1));
    }

    public ReplayOptions ForReplay(ParseResult parsed) =>
        new() { Tfc = parsed.GetValue(_tfc), Oversample = parsed.GetValue(_oversample), SampleRateHz = parsed.GetValue(_sampleRate) };

    /// <summary>Checks a recording's stream, and gives it the carrier of any band group asked for.</summary>
    public void Check(ParseResult parsed, RecordingReader recording, string path)
    {
        UsageException.Blame($"--tfc and --oversample, or uwb:tfc and uwb:oversample in {path}", recording.Info.ToWaveform);
        if (parsed.GetValue(_bandGroup) is int group)
            UsageException.Blame("--band-group", () => Replay.Retune(recording, group));
    }

    public RadioProfile Override(ParseResult parsed, RadioProfile profile)
    {
        if (parsed.Has(_bandGroup))
            throw new UsageException("--band-group does not tune a radio; state the carrier with --frequency.");
        int tfc = parsed.GetValue(_tfc) ?? profile.Tfc;
        Waveform waveform = UsageException.Blame("--oversample", () =>
        {
            int oversample = parsed.GetValue(_oversample) ?? (new Waveform(tfc).Hops ? 4 : profile.Oversample);
            return new Waveform(tfc, oversample, parsed.GetValue(_sampleRate) ?? profile.SampleRateHz);
        });
        return profile with { Tfc = tfc, Oversample = waveform.Oversample, SampleRateHz = waveform.SampleRateHz };
    }
}
