using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Commands;

internal sealed class SoundCommand : UwbCommand
{
    private readonly Argument<string[]> _paths =
        new("REC") { Description = "The recording, or one file for each antenna.", Arity = ArgumentArity.OneOrMore };

    private readonly Option<string?> _out, _plot;
    private readonly Option<long?> _frames;
    private readonly Option<bool> _force;
    private readonly ReplayOptionSet _replay;
    private readonly DecodeOptions _decode;

    public SoundCommand()
        : base("sound", "Measure the MIMO channel that each good frame of a recording crossed, as a file for --channel.",
            "field.sigmf-meta --out room.npz --plot profile.png")
    {
        Arguments.Add(_paths);
        _out = this.FileWith("--out", ".npz", ".mat", "The channel file to write.");
        _plot = this.FileWith("--plot", ".png", ".svg", "Also draw the power-delay profile.");
        _frames = this.Long("--frames", 1, long.MaxValue, "Stop after this many good frames.");
        _force = this.Flag("--force", "Replace a channel file that exists.");
        Option<string?> format =
            RecordingOptions.AddFormat(this, "--format", "The SigMF datatype of a raw file whose extension does not give it.");
        _replay = new(this, new StreamOptions(this), format);
        _decode = new(this, new CodeOption(this, CodeOption.ForReceiving));
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        using RecordingReader recording = _replay.Open(parsed, Opt.Paths(parsed.GetRequiredValue(_paths), this));
        string path = parsed.GetValue(_out) ?? throw new UsageException("sound needs --out FILE.npz or --out FILE.mat.");
        UserFiles.CheckOutput(_out.Name, path, recording.Files);
        UserFiles.CheckReplaceable(_out.Name, path);
        if (!parsed.GetValue(_force) && new FileInfo(path) is { Exists: true, Length: > 0 })
            throw new UsageException($"{path} already exists; add --force to replace it.");
        string? picture = parsed.GetValue(_plot);
        if (picture is not null)
            UserFiles.CheckOutput(_plot.Name, picture, recording.Files);

        DecoderOptions decoder = _decode.Options(parsed, mode: null);
        await SoundingRun.RunAsync(recording, decoder, parsed.GetValue(_frames), path, picture, Context(report, scope: null, stop));
        return Outcome(!stop.IsCancellationRequested);
    }
}
