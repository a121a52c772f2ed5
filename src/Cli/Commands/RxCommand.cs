using System.CommandLine;
using Serilog;
using Uwb.Sdr.Lab;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

internal sealed class RxCommand : UwbCommand
{
    private readonly Option<string[]> _from = new("--from") { HelpName = "REC", AllowMultipleArgumentsPerToken = true, Description = "The recording to read, or - for standard input. Give several for one file an antenna." };
    private readonly Option<string?> _profile, _record;
    private readonly Option<bool> _noDecode;
    private readonly Option<double?> _seconds;
    private readonly Option<long?> _frames;
    private readonly Option<int?> _rx;
    private readonly ReceptionOptions _reception;
    private readonly RecordingOptions _recording;
    private readonly ReplayOptionSet _replay;
    private readonly RadioOptions _radio;
    private readonly ScopeOption _scope;

    public RxCommand()
        : base("rx", "Decode the frames in a recording or from a radio. With --output, a radio is read until the file is complete.", "--from noisy.sigmf-meta --output copy.jpg --frame-log frames.jsonl")
    {
        Options.Add(_from);
        _profile = RadioOptions.AddProfile(this);
        _record = this.Text("--record", "REC", "Also store the radio's samples as a SigMF recording; or - or a named pipe, for bare samples.");
        _noDecode = this.Flag("--no-decode", "Only record.");
        _seconds = this.Number("--seconds", "S", 1e-9, 1e9, "Stop after this much of the stream.");
        _frames = this.Long("--frames", 1, long.MaxValue, "Stop after this many good frames.");
        _rx = this.Integer("--rx", 1, 4, "Use only this many of the profile's receive channels.");
        (_reception, _recording) = (new(this), new(this, "The SigMF datatype of a raw file that is read, or of --record, where the default is ci16_le."));
        var stream = new StreamOptions(this);
        (_replay, _radio) = (new(this, stream, _recording.Format), new(this, stream, RadioUse.Receive));
        _scope = new(this, "A recording then plays no faster than it was made.");
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        parsed.Exclude(_from, _profile, _record, _noDecode, _rx);
        parsed.Exclude(_profile, _replay.All);
        return parsed.GetValue(_profile) is string profile ? ListenAsync(parsed, profile, report, stop)
            : parsed.GetValue(_from) is { Length: > 0 } paths ? ReplayAsync(parsed, Opt.Paths(paths, this), report, stop)
            : throw new UsageException("rx needs --from REC, a recording to read, or --radio PROFILE.");
    }

    private async Task<ExitCode> ReplayAsync(ParseResult parsed, string[] paths, Report report, CancellationToken stop)
    {
        _radio.RequireNone(parsed);
        using RecordingReader recording = _replay.Open(parsed, paths);
        StreamInfo stream = recording.Info;
        ReceptionPlan plan = _reception.Plan(parsed, mode: null, recording.Recording.Files);
        await using ScopeServer? scope = await _scope.StartAsync(parsed, stream);
        var source = LimitedSource.ForSeconds(recording, parsed.GetValue(_seconds), stop);
        var survey = new InterferenceSurvey(stream, noiseIsShaped: recording.StoredRatio < 1);
        ISampleSource played = scope is null ? source : TappedSource.InRealTime(source, stop);
        using var reception = new Reception(played, plan, scope: scope?.Feed, survey: survey)
        {
            StartedAt = () => recording.Recording.StartedAt,
            StoredRatio = recording.StoredRatio,
        };
        await reception.RunAsync(() => Descriptions.Progress(recording, reception.Counters) + reception.Progress, parsed.GetValue(_frames) ?? long.MaxValue);
        if (reception.Counters.SamplesLost > 0)
            Log.Warning("The recording has gaps, where {Lost} samples were lost while it was made", reception.Counters.SamplesLost);
        if (reception.Counters.FramesOk == 0)
            Log.Warning("No frame was decoded as TFC {Tfc} at oversample {Oversample}; 'uwb inspect' looks for the reason", stream.Tfc, stream.Oversample);

        report.Describe(stream);
        report.Describe(reception);
        return reception.FileIsIncomplete ? ExitCode.Incomplete : ExitCode.Done;
    }

    private async Task<ExitCode> ListenAsync(ParseResult parsed, string profileName, Report report, CancellationToken stop)
    {
        RadioProfile profile = _radio.Load(parsed, profileName, parsed.GetValue(_rx));
        ReceptionPlan plan = _reception.Plan(parsed, mode: null, profileName);
        SampleTarget? target = parsed.GetValue(_record) is string record
            ? _recording.Claim(parsed, _record.Name, record, [.. plan.Files, profileName])
            : null;
        if (parsed.Has(_noDecode) && (target is null || parsed.Has(_frames) || _scope.IsAsked(parsed) || plan.Files.Any(file => file is not null)))
            throw new UsageException("--no-decode needs --record, and leaves nothing for --output, --frame-log, --pcap, --scope or --frames.");

        await using ScopeServer? scope = await _scope.StartAsync(parsed, profile.Stream(Direction.Receive));
        await using var radio = SoapyRadio.Open(profile);
        SampleFormat format = parsed.GetValue(_recording.Format) ?? SampleFormat.Ci16;
        using SampleOutput? recording = target is null ? null : SampleOutput.Open(target, radio.Info, format, radio);
        using var listening = new Listening(radio, recording, parsed.GetValue(_seconds), report, stop);
        return await (parsed.Has(_noDecode) ? listening.RecordAsync() : listening.DecodeAsync(plan, scope?.Feed, parsed.GetValue(_frames) ?? long.MaxValue));
    }
}
