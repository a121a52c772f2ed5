using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Commands;

internal sealed class InspectCommand : UwbCommand
{
    private readonly Argument<string[]> _paths = new("REC")
    {
        Description = "The recording, or one file for each antenna.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string?> _page;
    private readonly ReplayOptionSet _replay;
    private readonly ReceptionOptions _reception;

    public InspectCommand()
        : base("inspect", "Say what a recording holds and why frames fail. It finds the TFC and oversampling by itself.",
            "field.sigmf-meta --report field.html")
    {
        Arguments.Add(_paths);
        _page = this.Text("--report", "FILE.html", "Also write a self-contained page with plots.");
        var stream = new StreamOptions(this);
        Option<string?> format = RecordingOptions.AddFormat(this, "--format",
            "The SigMF datatype of a raw file whose extension does not give it.");
        _replay = new(this, stream, format);
        _reception = new(this, new CodeOption(this, CodeOption.ForReceiving), withOutput: false);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        string[] paths = Opt.Paths(parsed.GetRequiredValue(_paths), this);
        using RecordingReader recording = _replay.Open(parsed, paths);
        ReceptionPlan plan = _reception.Plan(parsed, mode: null, recording.Files);
        string? page = parsed.GetValue(_page);
        if (page is not null)
            UserFiles.CheckOutput(_page.Name, page, [.. recording.Files, .. plan.Files]);

        string title = string.Join(", ", paths.Select(Path.GetFileName));
        await InspectionRun.RunAsync(recording, plan, page, title, Context(report, scope: null, stop));
        return ExitCode.Done;
    }
}
