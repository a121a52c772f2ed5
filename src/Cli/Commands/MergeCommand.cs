using System.CommandLine;
using Serilog;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Cli.Commands;

internal sealed class MergeCommand : UwbCommand
{
    private readonly Argument<string[]> _files = new("FILE.csv") { Description = "Sweep files.", Arity = ArgumentArity.OneOrMore };
    private readonly Option<string?> _out;
    private readonly Option<bool> _force;

    public MergeCommand()
        : base("merge", "Join sweep files. The shards of a point, and its runs from different seeds, are added up.",
            "shard-*.csv --out all.csv")
    {
        Arguments.Add(_files);
        _out = this.Text("--out", "FILE.csv", "The sweep file to write.");
        _force = this.Flag("--force", "Replace a file that exists.");
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        string[] inputs = Opt.Paths(parsed.GetRequiredValue(_files), this);
        SweepFile[] files = [.. inputs.Select(input => SweepReader.Load(UserFiles.CheckInput("merge", input)))];
        string path = parsed.GetValue(_out) ?? throw new UsageException("merge needs --out FILE.csv.");
        UserFiles.CheckReplaceable(_out.Name, path);
        if (!parsed.GetValue(_force) && new FileInfo(path) is { Exists: true, Length: > 0 })
            throw new UsageException($"{path} already exists; add --force to replace it.");
        var merged = SweepFile.Merge([ShardJoiner.Join(inputs.Zip(files))], warning => Log.Warning("{Warning:l}", warning));
        merged.Save(path);
        TellOfRevisions(merged);

        report["rows_read"] = files.Sum(file => file.Rows.Count);
        report["rows_written"] = merged.Rows.Count;
        report.Line("File", $"{path}: {merged.Rows.Count} points from {files.Sum(file => file.Rows.Count)} rows");
        return Task.FromResult(ExitCode.Done);
    }

    private static void TellOfRevisions(SweepFile merged)
    {
        if (merged.OtherRevisions.Length == 0)
            return;
        string revisions = SimulationRevision.Describe(merged.Rows);
        if (merged.Rows.DistinctBy(row => row[SweepColumns.Revision]).Count() > 1)
            Log.Warning("The rows have {Revisions:l} of the simulation. They stay separate curves, and are not added together", revisions);
        else
            Log.Information("The rows have {Revisions:l} of the simulation, so this program's sweeps will not add to them", revisions);
    }
}
