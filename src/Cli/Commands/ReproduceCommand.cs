using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Serilog;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Cli.Output;
using Uwb.Sdr.Lab.Experiments;
using Uwb.Sdr.Lab.Experiments.Papers;
using Uwb.Sdr.Lab.Experiments.Results;
using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Cli.Commands;

internal sealed class ReproduceCommand : UwbCommand
{
    private static readonly string Names = string.Join(", ", ExperimentList.All.Select(experiment => experiment.Name));

    private readonly Argument<string[]> _names = new("NAME")
    {
        Description = $"Which experiments: {Names}. Default: all.",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string?> _out;
    private readonly Option<bool> _quick;

    public ReproduceCommand()
        : base("reproduce", "Rerun the papers' experiments, and set each claim beside what is measured.", "dstfc --quick --out results")
    {
        Arguments.Add(_names);
        _out = this.Text("--out", "DIR", "The folder for the tables, the plots and index.html. Counts already in it are resumed.");
        _quick = this.Flag("--quick", "Minutes rather than most of an hour, with wide intervals.");
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        string[] names = Opt.Paths(parsed.GetValue(_names) ?? [], this);
        Experiment[] chosen = names.Length == 0 ? [.. ExperimentList.All] : [.. names.Select(Find).Distinct()];
        string path = parsed.GetValue(_out) ?? throw new UsageException("reproduce needs --out DIR, a folder for its results.");
        if (File.Exists(path))
            throw new UsageException($"--out: {path} is a file, not a folder.");
        Directory.CreateDirectory(path);
        if (!CurvePlot.HasFonts)
            Log.Warning("No font is installed, so the plots have no text; install one, such as Debian's fonts-dejavu-core");

        var clock = Stopwatch.StartNew();
        var folder = new ResultFolder(path);
        foreach (string warning in folder.RevisionWarnings)
            Log.Warning("{Warning:l}. The page shows only what this revision has measured", warning);
        folder.KeepFinished(Seed(parsed));
        string status = "starting";
        try
        {
            using var line = new StatusLine(() => $"{clock.Elapsed:h\\:mm\\:ss}, {status}");
            foreach ((int index, Experiment experiment) in chosen.Index())
            {
                void Show(SweepRow row) => status = $"{experiment.Name} ({index + 1} of {chosen.Length}): "
                    + $"{row["scheme"]} {row["modulation"]}, {row["channel"]}, {row["rx"]} rx, {row.Place}";
                await Task.Run(() => folder.Run(experiment, parsed.GetValue(_quick), Seed(parsed), Show, stop), CancellationToken.None);
                Log.Information("{Name:l} is done after {Seconds:F0} s", experiment.Name, clock.Elapsed.TotalSeconds);
            }
        }
        catch (OperationCanceledException)
        {
            report.Line("Interrupted", "the same command resumes it");
        }

        Describe(report, [.. folder.Claims.Where(pair => chosen.Contains(pair.Experiment))], folder.Page);
        report["seconds"] = Report.Figure(clock.Elapsed.TotalSeconds, 1);
        report["revision"] = SimulationRevision.Current;
        report["complete"] = !stop.IsCancellationRequested;
        return stop.IsCancellationRequested ? ExitCode.Incomplete : ExitCode.Done;
    }

    private static Experiment Find(string name) =>
        ExperimentList.All.FirstOrDefault(experiment => experiment.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new UsageException($"'{name}' is not an experiment; use {Names}.");

    private static void Describe(Report report, (Experiment Experiment, Claim Claim)[] claims, string page)
    {
        report["claims"] = new JsonArray([.. claims.Select(pair => new JsonObject
        {
            ["experiment"] = pair.Experiment.Name,
            ["source"] = pair.Claim.Source,
            ["quantity"] = pair.Claim.Quantity,
            ["claimed"] = pair.Claim.Expected?.Text,
            ["measured"] = Report.Figure(pair.Claim.Measured.Value, 9),
            ["measured_low"] = Report.Figure(pair.Claim.Measured.Low, 9),
            ["measured_high"] = Report.Figure(pair.Claim.Measured.High, 9),
            ["unit"] = pair.Claim.Measured.Unit,
            ["verdict"] = pair.Claim.VerdictName,
        })]);
        foreach (IGrouping<string, Verdict> verdicts in claims.GroupBy(pair => pair.Experiment.Name, pair => pair.Claim.Verdict))
        {
            int Count(Verdict wanted) => verdicts.Count(verdict => verdict == wanted);
            report.Line(verdicts.Key,
                $"{Count(Verdict.Holds)} claims hold, {Count(Verdict.Fails)} fail, {Count(Verdict.Undecided)} are undecided");
        }

        if (claims.Length == 0)
            return;
        report["page"] = page;
        report.Line("Page", page);
    }
}
