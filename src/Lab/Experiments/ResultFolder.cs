using System.Diagnostics;

namespace Uwb.Sdr.Lab;

/// <summary>
/// The files of <c>reproduce</c>: for each experiment a sweep file of its counts and a table and a plot of each figure;
/// and for them all, the claims and the page.
/// </summary>
internal sealed class ResultFolder(string path, bool quick, ulong seed)
{
    private const int LowestDecade = -7;
    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(5);

    private readonly List<(Experiment Experiment, Study Study)> _done = [];

    public string Page => Path.Combine(path, "index.html");

    public IEnumerable<(Experiment Experiment, Claim Claim)> Claims => _done.SelectMany(done => done.Study.Claims.Select(claim => (done.Experiment, claim)));

    /// <summary>The counts that an earlier run left.</summary>
    /// <exception cref="InvalidDataException">The file is not a sweep file.</exception>
    public SweepFile Load(Experiment experiment) => new FileInfo(CountsPath(experiment)) is { Exists: true, Length: > 0 } ? SweepReader.Load(CountsPath(experiment)) : new SweepFile();

    /// <summary>Runs an experiment on from its counts, and writes its files. The counts are saved however it ends.</summary>
    public void Run(Experiment experiment, SweepFile counts, Action<SweepRow> pointDone, CancellationToken stop)
    {
        var sinceSave = Stopwatch.StartNew();
        void Keep(SweepRow row)
        {
            pointDone(row);
            if (sinceSave.Elapsed < SaveInterval)
                return;
            counts.Save(CountsPath(experiment));
            sinceSave.Restart();
        }

        var study = new Study(counts, quick, seed, Keep, stop);
        try
        {
            experiment.Run(study);
        }
        finally
        {
            counts.Save(CountsPath(experiment));
        }

        study.Figures.ForEach(figure => SaveFigure(experiment, figure));
        _done.Add((experiment, study));
        SaveClaims();
        SavePage();
    }

    private static void SaveTable(string file, string header, IEnumerable<object?[]> rows) =>
        File.WriteAllText(file, string.Concat(rows.Select(row => Csv.Format(row.Select(Cell))).Prepend(header).Select(line => line + "\n")));

    private static string Cell(object? value) => value is not double number ? SweepColumns.Text(value) : double.IsFinite(number) ? FormattableString.Invariant($"{number:g6}") : "";

    private string CountsPath(Experiment experiment) => Path.Combine(path, $"{experiment.Name}.csv");

    private string FigurePath(Experiment experiment, Figure figure, string extension) => Path.Combine(path, $"{experiment.Name}-{figure.Name}.{extension}");

    private void SaveFigure(Experiment experiment, Figure figure)
    {
        (string x, string y) = figure.Kind switch { FigureKind.BitErrors => ("snr_db", "ber"), FigureKind.FrameLoss => ("snr_db", "per"), _ => ("doppler_hz", "mbps") };
        SaveTable(FigurePath(experiment, figure, "csv"), $"curve,{x},{y},{y}_low,{y}_high",
            figure.Curves.SelectMany(curve => curve.Points.Select(point => new object?[] { curve.Label, point.X, point.Rate, point.Low, point.High })));
        if (figure.Kind == FigureKind.Throughput)
            CurvePlot.SaveThroughput(FigurePath(experiment, figure, "png"), figure.Title, figure.Curves);
        else
            CurvePlot.Save(FigurePath(experiment, figure, "png"), figure.Title, figure.Kind == FigureKind.BitErrors ? "Bit error rate" : "Frame loss", figure.Curves, LowestDecade);
    }

    private void SaveClaims() => SaveTable(Path.Combine(path, "claims.csv"), "experiment,source,quantity,claimed,claimed_min,claimed_max,measured,measured_low,measured_high,unit,verdict",
        Claims.Select(pair => (pair.Experiment.Name, pair.Claim, pair.Claim.Expected, pair.Claim.Measured)).Select(c => new object?[]
        {
            c.Name, c.Claim.Source, c.Claim.Quantity, c.Expected?.Text, c.Expected?.Min, c.Expected?.Max, c.Measured.Value, c.Measured.Low, c.Measured.High, c.Measured.Unit, c.Claim.VerdictName,
        }));

    private void SavePage()
    {
        var page = new HtmlPage("Claimed beside measured");
        page.Paragraph($"{(quick ? "A quick run, with few frames and wide intervals" : "A full run")}, from seed {seed}. Intervals are 95%. A claim holds if its whole interval agrees with it, "
            + "fails if none of it does, and is otherwise undecided. A gain said to be \"about\" some figure may be 1 dB from it, and a slope 25%. Rows with no claim give context.");
        Verdict[] verdicts = [Verdict.Holds, Verdict.Undecided, Verdict.Fails];
        page.Table(["Experiment", "Hold", "Undecided", "Fail"],
            _done.Select(done => ("", (string[])[done.Experiment.Title, .. verdicts.Select(verdict => $"{done.Study.Claims.Count(claim => claim.Verdict == verdict)}")])));
        foreach ((Experiment experiment, Study study) in _done)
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
