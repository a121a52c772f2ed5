using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Cli.Scope;
using Uwb.Sdr.Lab.Outputs;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Commands;

internal sealed class RxCommand : UwbCommand
{
    private readonly Option<string[]> _from = new("--from")
    {
        HelpName = "REC",
        AllowMultipleArgumentsPerToken = true,
        Description = "The recording to read, or - for standard input. Give several for one file an antenna.",
    };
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
        : base("rx", "Decode the frames in a recording or from a radio. With --output, a radio is read until the file is complete.",
            "--from noisy.sigmf-meta --output copy.jpg --frame-log frames.jsonl")
    {
        Options.Add(_from);
        _profile = RadioOptions.AddProfile(this);
        _record = this.Text("--record", "REC",
            "Also store the radio's samples as a SigMF recording; or - or a named pipe, for bare samples.");
        _noDecode = this.Flag("--no-decode", "Only record.");
        _seconds = this.Number("--seconds", "S", 1e-9, 1e9, "Stop after this much of the stream.");
        _frames = this.Long("--frames", 1, long.MaxValue, "Stop after this many good frames.");
        _rx = this.Integer("--rx", 1, Limits.MaxAntennas, "Use only this many of the profile's receive channels.");
        _reception = new(this, new CodeOption(this, CodeOption.ForReceiving));
        _recording = new(this, "The SigMF datatype of a raw file that is read, or of --record, where the default is ci16_le.",
            usualDatatype: "ci16_le");
        var stream = new StreamOptions(this);
        _replay = new(this, stream, _recording.Format);
        _radio = new(this, stream, RadioUse.Receive);
        _scope = new(this, "A recording then plays no faster than it was made.");
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        parsed.Exclude(_from, _profile, _record, _noDecode, _rx);
        parsed.Exclude(_profile, _replay.All);
        if (parsed.GetValue(_profile) is string profile)
            return ListenAsync(parsed, profile, report, stop);
        if (parsed.GetValue(_from) is { Length: > 0 } paths)
            return ReplayAsync(parsed, Opt.Paths(paths, this), report, stop);
        throw new UsageException("rx needs --from REC, a recording to read, or --radio PROFILE.");
    }

    private RunLimit Limit(ParseResult parsed) => new(parsed.GetValue(_seconds), parsed.GetValue(_frames));

    private async Task<ExitCode> ReplayAsync(ParseResult parsed, string[] paths, Report report, CancellationToken stop)
    {
        _radio.RequireNone(parsed);
        using RecordingReader recording = _replay.Open(parsed, paths);
        ReceptionPlan plan = _reception.Plan(parsed, mode: null, recording.Files);
        await using ScopeServer? scope = await _scope.StartAsync(parsed, recording.Info);
        return Outcome(await Replay.RunAsync(recording, plan, Limit(parsed), Context(report, scope, stop)));
    }

    private async Task<ExitCode> ListenAsync(ParseResult parsed, string profileName, Report report, CancellationToken stop)
    {
        RadioProfile profile = _radio.Load(parsed, profileName, parsed.GetValue(_rx));
        ReceptionPlan plan = _reception.Plan(parsed, mode: null, profileName);
        SampleTarget? target = parsed.GetValue(_record) is string record
            ? _recording.Claim(parsed, _record.Name, record, [.. plan.Files, profileName])
            : null;
        if (target is not null && plan.Decoder.Codes is [UserCode code])
            target = target with { CodeText = code.Text };
        bool decodes = !parsed.Has(_noDecode);
        bool needsFrames = parsed.Has(_frames) || _scope.IsAsked(parsed) || plan.Files.Any(file => file is not null);
        if (!decodes && (target is null || needsFrames))
        {
            throw new UsageException(
                "--no-decode needs --record, and leaves nothing for --output, --frame-log, --pcap, --export, --scope or --frames.");
        }

        await using ScopeServer? scope = await _scope.StartAsync(parsed, profile.ReceivedStream());
        await using var radio = SoapyRadio.Open(profile);
        return Outcome(await Listening.RunAsync(radio, decodes ? plan : null, target, Limit(parsed), Context(report, scope, stop)));
    }
}
