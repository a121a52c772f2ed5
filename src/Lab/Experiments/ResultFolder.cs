using System.Diagnostics;

namespace Uwb.Sdr.Lab;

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
        _counts = Experiment.All.ToDictionary(experiment => experiment,
            experiment => new FileInfo(CountsPath(experiment)) is { Exists: true, Length: > 0 } ? SweepReader.Load(CountsPath(experiment)) : new SweepFile());
    }

    public string Page => Path.Combine(_path, "index.html");

    public IEnumerable<(Experiment Experiment, Claim Claim)> Claims => Done.SelectMany(done => done.Study.Claims.Select(claim => (done.Experiment, claim)));

    private IEnumerable<(Experiment Experiment, Study Study)> Done => Experiment.All.Where(_done.ContainsKey).Select(experiment => (experiment, _done[experiment]));

    /// <summary>Takes up the experiments whose counts are complete, so that they stay on the page. Of several runs it prefers a full one, and then this seed.</summary>
    public void KeepFinished(ulong seed)
    {
        foreach ((Experiment experiment, SweepFile counts) in _counts)
        {
            ulong[] seeds = [.. counts.Rows.SelectMany(row => row.Seeds).Select(text => ulong.TryParse(text, out ulong each) ? each : seed).Distinct().OrderBy(each => each != seed)];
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

    private static void SaveTable(string file, string header, IEnumerable<object?[]> rows) =>
        File.WriteAllText(file, string.Concat(rows.Select(row => Csv.Format(row.Select(Cell))).Prepend(header).Select(line => line + "\n")));

    private static string Cell(object? value) => value is not double number ? SweepColumns.Text(value) : double.IsFinite(number) ? FormattableString.Invariant($"{number:g6}") : "";

    private string CountsPath(Experiment experiment) => Path.Combine(_path, $"{experiment.Name}.csv");

    private string FigurePath(Experiment experiment, Figure figure, string extension) => Path.Combine(_path, $"{experiment.Name}-{figure.Name}.{extension}");

    private void SaveFigure(Experiment experiment, Figure figure)
    {
        (string x, string y) = figure.Kind switch
        {
            FigureKind.BitErrors => (SweepColumns.Snr, "ber"),
            FigureKind.FrameLoss => (SweepColumns.Snr, "per"),
            FigureKind.FrameLossBySir => (SweepColumns.Sir, "per"),
            _ => ("doppler_hz", "mbps"),
        };
        SaveTable(FigurePath(experiment, figure, "csv"), $"curve,{x},{y},{y}_low,{y}_high",
            figure.Curves.SelectMany(curve => curve.Points.Select(point => new object?[] { curve.Label, point.X, point.Rate, point.Low, point.High })));
        if (figure.Kind == FigureKind.Throughput)
            CurvePlot.SaveThroughput(FigurePath(experiment, figure, "png"), figure.Title, figure.Curves);
        else if (figure.Kind == FigureKind.FrameLossBySir)
            CurvePlot.SaveLossBySir(FigurePath(experiment, figure, "png"), figure.Title, figure.Curves);
        else
            CurvePlot.Save(FigurePath(experiment, figure, "png"), figure.Title, figure.Kind == FigureKind.BitErrors ? "Bit error rate" : "Frame loss", figure.Curves, LowestDecade);
    }

    private void SaveClaims() => SaveTable(Path.Combine(_path, "claims.csv"), "experiment,source,quantity,claimed,claimed_min,claimed_max,measured,measured_low,measured_high,unit,verdict",
        Claims.Select(pair => (pair.Experiment.Name, pair.Claim, pair.Claim.Expected, pair.Claim.Measured)).Select(c => new object?[]
        {
            c.Name, c.Claim.Source, c.Claim.Quantity, c.Expected?.Text, c.Expected?.Min, c.Expected?.Max, c.Measured.Value, c.Measured.Low, c.Measured.High, c.Measured.Unit, c.Claim.VerdictName,
        }));

    private void SavePage()
    {
        var page = new HtmlPage(Title);
        page.Paragraph((_done.Values.Any(study => study.IsQuick) ? "A quick run has few frames and wide intervals. " : "") + "Intervals are 95%. A claim holds if its whole interval agrees with it, "
            + "fails if none of it does, and is otherwise undecided. A gain said to be \"about\" some figure may be 1 dB from it, and a slope 25%. Rows with no claim give context.");
        Verdict[] verdicts = [Verdict.Holds, Verdict.Undecided, Verdict.Fails];
        page.Table(["Experiment", "Run", "Hold", "Undecided", "Fail"],
            Done.Select(done => ("", (string[])[done.Experiment.Title, $"{(done.Study.IsQuick ? "quick" : "full")}, seed {done.Study.Seed}", .. verdicts.Select(verdict => $"{done.Study.Claims.Count(claim => claim.Verdict == verdict)}")])));
        foreach ((Experiment experiment, Study study) in Done)
        {
            page.Heading($"{experiment.Title} ({experiment.Name})");
            page.Paragraph(experiment.Method);
            page.Table(["Source", "Quantity", "Claimed", "Measured", "Verdict"], study.Claims.Select(claim => (
                claim.Verdict switch { Verdict.Holds => "good", Verdict.Fails => "bad", _ => "" },
                new[] { claim.Source, claim.Quantity, claim.Expected?.Text ?? "", claim.Measured.ToString(), claim.Expected is null ? "" : claim.VerdictName })));
            study.Notes.ForEach(page.Paragraph);
            study.Figures.ForEach(figure => page.Image(File.ReadAllBytes(FigurePath(experiment, figure, "png")), figure.Title));
        }

        page.Save(Page);
    }
}
