using System.CommandLine;
using System.Text.Json.Nodes;
using Serilog;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Cli.Commands;

internal sealed class PlotCommand : UwbCommand
{
    private readonly Argument<string[]> _files = new("FILE.csv") { Description = "Sweep files.", Arity = ArgumentArity.OneOrMore };
    private readonly Option<string?> _out, _title;
    private readonly Option<Metric?> _metric;
    private readonly Option<SweepAxis?> _axis;

    public PlotCommand()
        : base("plot", "Draw the curves in sweep files, with their 95% intervals.", "stfc.csv dstfc.csv --out ber.png")
    {
        Arguments.Add(_files);
        _out = this.FileWith("--out", ".png", ".svg", "The picture to write.");
        _metric = this.Choice<Metric>("--metric", "Bit errors or frame loss. Default ber.");
        _axis = this.Choice<SweepAxis>("--against", "The horizontal axis. Default: the SIR if that is what was swept, else the SNR.");
        _title = this.Text("--title", "TEXT", "The title. Default: the settings that the curves share.");
    }

    private enum Metric
    {
        Ber,
        Per,
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        string[] inputs = Opt.Paths(parsed.GetRequiredValue(_files), this);
        SweepFile[] files = [.. inputs.Select(input => SweepReader.Load(UserFiles.CheckInput("plot", input)))];
        string path = parsed.GetValue(_out) ?? throw new UsageException("plot needs --out FILE.png or --out FILE.svg.");
        UserFiles.CheckOutput(_out.Name, path, inputs);
        string metric = parsed.GetValue(_metric) == Metric.Per ? "per" : "ber";
        SweepAxis axis = parsed.GetValue(_axis) ?? Curves.BestAxis(files);
        foreach ((string input, SweepFile file) in inputs.Zip(files))
        {
            if (!file.Rows.Exists(row => row.Number(metric) is not null))
                throw new UsageException($"{input} has no rows with a {metric} to draw.");
        }

        IEnumerable<string> names = inputs.Select(input => Path.GetFileNameWithoutExtension(input));
        (string title, List<Curve> curves) = Curves.From(names.Zip(files), metric, axis);
        if (curves.Count == 0)
            throw new UsageException($"--against sir: no row has an {SweepColumns.Sir}; sweep with --interferer and --sir.");
        int withoutSir = files.Sum(file => file.Rows.Count(row => row.SirDb is null));
        if (axis == SweepAxis.Sir && withoutSir > 0)
            Log.Warning("{Rows} rows have no interferer and are left out; --against snr draws them", withoutSir);
        if (!CurvePlot.HasFonts)
            Log.Warning("No font is installed, so the plot has no text; install one, such as Debian's fonts-dejavu-core");
        CurvePlot.Save(path, parsed.GetValue(_title) ?? title, metric == "per" ? "Frame loss" : "Bit error rate", curves, axis: axis);

        report["plot"] = path;
        report["against"] = axis.Column();
        static JsonObject ToJson(Curve curve) => new() { ["label"] = curve.Label, ["points"] = curve.Points.Count };
        report["curves"] = new JsonArray([.. curves.Select(ToJson)]);
        report.Line("Plot", path);
        foreach (Curve curve in curves)
        {
            int errorFree = curve.Points.Count(point => point.Rate == 0);
            report.Line("Curve", $"{curve.Label}: {curve.Points.Count} points, {errorFree} of them without errors and so not drawn");
        }

        return Task.FromResult(ExitCode.Done);
    }
}
