using System.Diagnostics;
using System.Globalization;
using Uwb.Sdr.Lab.Experiments.Papers;
using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Lab.Experiments.Results;

/// <summary>
/// The files of <c>reproduce</c>: for each experiment a sweep file of its counts and a table and a plot of each figure;
/// and for them all, the claims and the page.
/// </summary>
internal sealed class ResultFolder
{
    private const string Title = "Claimed beside measured";
    private const int LowestDecade = -7;
    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(5);

    private readonly string _path;
    private readonly Dictionary<Experiment, SweepFile> _counts;
    private readonly Dictionary<Experiment, Study> _done = [];

    /// <summary>Reads the counts that earlier runs left.</summary>
    /// <exception cref="InvalidDataException">A file that would be replaced is not ours.</exception>
    public ResultFolder(string path)
    {
        _path = path;
        if (File.Exists(Page) && !HtmlPage.HasTitle(Page, Title))
            throw new InvalidDataException($"{Page} is not a page of results, and would be replaced; choose another folder.");
        _counts = ExperimentList.All.ToDictionary(experiment => experiment, LoadCounts);
    }

    public string Page => Path.Combine(_path, "index.html");

    /// <summary>One for each file of counts that has rows from another revision of the simulation.</summary>
    public IEnumerable<string> RevisionWarnings =>
        _counts.Select(counts => SimulationRevision.Warning(CountsPath(counts.Key), counts.Value)).OfType<string>();

    public IEnumerable<(Experiment Experiment, Claim Claim)> Claims =>
        Done.SelectMany(done => done.Study.Claims.Select(claim => (done.Experiment, claim)));

    private IEnumerable<(Experiment Experiment, Study Study)> Done =>
        ExperimentList.All.Where(_done.ContainsKey).Select(experiment => (experiment, _done[experiment]));

    /// <summary>
    /// Takes up the experiments whose counts are complete, so that they stay on the page. Of several runs it prefers a
    /// full one, and then this seed.
    /// </summary>
    public void KeepFinished(ulong seed)
    {
        foreach ((Experiment experiment, SweepFile counts) in _counts)
        {
            IEnumerable<string> cells = counts.Rows.Where(row => row.IsOfCurrentRevision).SelectMany(row => row.Seeds).Distinct();
            ulong[] seeds = [.. cells.Select(cell => ulong.Parse(cell, CultureInfo.InvariantCulture)).OrderBy(each => each != seed)];
            IEnumerable<Study?> Replays(bool quick) => seeds.Select(each => Replay(experiment, quick, each));
            if (Replays(quick: false).Concat(Replays(quick: true)).FirstOrDefault(study => study is not null) is { } finished)
                Finish(experiment, finished);
        }
    }

    /// <summary>Runs an experiment on from its counts, and writes its files. The counts are saved however it ends.</summary>
    public void Run(Experiment experiment, bool quick, ulong seed, Action<SweepRow> pointDone, CancellationToken stop)
    {
        SweepFile counts = _counts[experiment];
        var sinceSave = Stopwatch.StartNew();
        void Keep(SweepRow row)
        {
            pointDone(row);
            if (sinceSave.Elapsed < SaveInterval)
                return;
            counts.Save(CountsPath(experiment));
            sinceSave.Restart();
        }

        if (!_done.TryGetValue(experiment, out Study? kept) || kept.Seed != seed || (kept.IsQuick && !quick))
        {
            var study = new Study(counts, quick, seed, Keep, stop);
            try
            {
                experiment.Run(study);
            }
            finally
            {
                counts.Save(CountsPath(experiment));
            }

            Finish(experiment, study);
        }

        SaveClaims();
        SavePage();
    }

    // A study that is stopped before it begins ends at the first point that lacks counts.
    private Study? Replay(Experiment experiment, bool quick, ulong seed)
    {
        var study = new Study(_counts[experiment], quick, seed, _ => { }, new CancellationToken(canceled: true));
        try
        {
            experiment.Run(study);
            return study;
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    private void Finish(Experiment experiment, Study study)
    {
        study.Figures.ForEach(figure => SaveFigure(experiment, figure));
        _done[experiment] = study;
    }

    private static void SaveTable(string file, string header, IEnumerable<object?[]> rows)
    {
        IEnumerable<string> lines = rows.Select(row => Csv.Format(row.Select(Cell))).Prepend(header);
        File.WriteAllText(file, string.Concat(lines.Select(line => line + "\n")));
    }

    private static string Cell(object? value) => value switch
    {
        double number when double.IsFinite(number) => number.ToString("g6", CultureInfo.InvariantCulture),
        double => "",
        _ => SweepColumns.Text(value),
    };

    private SweepFile LoadCounts(Experiment experiment) =>
        new FileInfo(CountsPath(experiment)) is { Exists: true, Length: > 0 } ? SweepReader.Load(CountsPath(experiment)) : new SweepFile();

    private string CountsPath(Experiment experiment) => Path.Combine(_path, $"{experiment.Name}.csv");

    private string FigurePath(Experiment experiment, Figure figure, string extension) =>
        Path.Combine(_path, $"{experiment.Name}-{figure.Name}.{extension}");

    private void SaveFigure(Experiment experiment, Figure figure)
    {
        (string x, string y) = figure.Kind switch
        {
            FigureKind.BitErrors => (SweepColumns.Snr, "ber"),
            FigureKind.FrameLoss => (SweepColumns.Snr, "per"),
            FigureKind.FrameLossBySir => (SweepColumns.Sir, "per"),
            _ => ("doppler_hz", "mbps"),
        };
        static IEnumerable<object?[]> Rows(Curve curve) =>
            curve.Points.Select(point => new object?[] { curve.Label, point.X, point.Rate, point.Low, point.High });
        SaveTable(FigurePath(experiment, figure, "csv"), $"curve,{x},{y},{y}_low,{y}_high", figure.Curves.SelectMany(Rows));

        string picture = FigurePath(experiment, figure, "png");
        if (figure.Kind == FigureKind.Throughput)
            CurvePlot.SaveThroughput(picture, figure.Title, figure.Curves);
        else if (figure.Kind == FigureKind.FrameLossBySir)
            CurvePlot.SaveLossBySir(picture, figure.Title, figure.Curves);
        else
            CurvePlot.Save(picture, figure.Title, y == "ber" ? "Bit error rate" : "Frame loss", figure.Curves, LowestDecade);
    }

    private void SaveClaims()
    {
        const string Header = "experiment,source,quantity,claimed,claimed_min,claimed_max,measured,measured_low,measured_high,unit,verdict";
        static object?[] Row(Experiment experiment, Claim claim) =>
        [
            experiment.Name, claim.Source, claim.Quantity, claim.Expected?.Text, claim.Expected?.Min, claim.Expected?.Max,
            claim.Measured.Value, claim.Measured.Low, claim.Measured.High, claim.Measured.Unit, claim.VerdictName,
        ];
        SaveTable(Path.Combine(_path, "claims.csv"), Header, Claims.Select(pair => Row(pair.Experiment, pair.Claim)));
    }

    private void SavePage()
    {
        var page = new HtmlPage(Title);
        string caution = _done.Values.Any(study => study.IsQuick) ? "A quick run has few frames and wide intervals. " : "";
        page.Paragraph($"{caution}Measured with revision {SimulationRevision.Current} of the simulation. Intervals are 95%. "
            + "A claim holds if its whole interval agrees with it, fails if none of it does, and is otherwise undecided. "
            + $"{Expected.Rules} Rows with no claim give context.");
        page.Table(["Experiment", "Run", "Hold", "Undecided", "Fail"], Done.Select(done => ("", SummaryRow(done.Experiment, done.Study))));
        foreach ((Experiment experiment, Study study) in Done)
        {
            page.Heading($"{experiment.Title} ({experiment.Name})");
            page.Paragraph(experiment.Method);
            page.Table(["Source", "Quantity", "Claimed", "Measured", "Verdict"], study.Claims.Select(ClaimRow));
            study.Notes.ForEach(page.Paragraph);
            study.Figures.ForEach(figure => page.Image(File.ReadAllBytes(FigurePath(experiment, figure, "png")), figure.Title));
        }

        page.Save(Page);
    }

    private static string[] SummaryRow(Experiment experiment, Study study)
    {
        string Count(Verdict verdict) => $"{study.Claims.Count(claim => claim.Verdict == verdict)}";
        string run = $"{(study.IsQuick ? "quick" : "full")}, seed {study.Seed}";
        return [experiment.Title, run, Count(Verdict.Holds), Count(Verdict.Undecided), Count(Verdict.Fails)];
    }

    private static (string Style, string[] Cells) ClaimRow(Claim claim)
    {
        string style = claim.Verdict switch { Verdict.Holds => "good", Verdict.Fails => "bad", _ => "" };
        string verdict = claim.Expected is null ? "" : claim.VerdictName;
        return (style, [claim.Source, claim.Quantity, claim.Expected?.Text ?? "", claim.Measured.ToString(), verdict]);
    }
}
