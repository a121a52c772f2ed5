using System.CommandLine;
using System.Text.Json.Nodes;
using Uwb.Sdr.Lab;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

internal sealed class InspectCommand : UwbCommand
{
    private const int GapsInText = 5, GapsInJson = 1000, NoteLength = 200;

    private readonly Argument<string[]> _paths = new("REC") { Description = "The recording, or one file for each antenna.", Arity = ArgumentArity.OneOrMore };
    private readonly Option<string?> _page;
    private readonly ReplayOptionSet _replay;
    private readonly ReceptionOptions _reception;

    public InspectCommand()
        : base("inspect", "Say what a recording holds and why frames fail. It finds the TFC and oversampling by itself.", "field.sigmf-meta --report field.html")
    {
        Arguments.Add(_paths);
        _page = this.Text("--report", "FILE.html", "Also write a self-contained page with plots.");
        _replay = new(this, new StreamOptions(this), RecordingOptions.AddFormat(this, "--format", "The SigMF datatype of a raw file whose extension does not give it."));
        _reception = new(this, withOutput: false);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        string[] paths = Opt.Paths(parsed.GetRequiredValue(_paths), this);
        using RecordingReader recording = _replay.Open(parsed, paths);
        ReceptionPlan plan = _reception.Plan(parsed, mode: null, recording.Recording.Files);
        string? page = parsed.GetValue(_page);
        if (page is not null)
            UserFiles.CheckOutput(_page.Name, page, [.. recording.Recording.Files, .. plan.Files]);

        Inspection inspection;
        using (new StatusLine(() => "looking for the TFC and oversampling"))
            inspection = Inspection.Begin(recording, stop);
        var survey = new InterferenceSurvey(inspection.Stream, noiseIsShaped: recording.StoredRatio < 1) { IsThorough = true };
        var source = new LimitedSource(inspection.Source, long.MaxValue, stop);
        using var reception = new Reception(source, plan, keepsDetail: page is not null, survey: survey)
        {
            StartedAt = () => recording.Recording.StartedAt,
            StoredRatio = recording.StoredRatio,
        };
        reception.FrameArrived += inspection.Add;
        await reception.RunAsync(() => Descriptions.Progress(recording, reception.Counters) + reception.Progress);
        inspection.Conclude(reception.Counters, reception.Interference, stop);
        if (inspection.Findings.Any(InterferenceReport.IsDismissedBy))
            reception.DismissInterference();

        DescribeRecording(report, inspection);
        report.Describe(reception);
        DescribeModes(report, inspection);
        report.Describe(inspection.Findings);
        IReadOnlyList<(string Field, string Text)> notes = recording.Recording.Notes;
        report["notes"] = new JsonObject(notes.Select(note => KeyValuePair.Create(note.Field, (JsonNode?)note.Text)));
        if (page is not null)
        {
            InspectionPage.Save(page, string.Join(", ", paths.Select(Path.GetFileName)), inspection, [.. report.Lines, .. notes], stop);
            report.Line("Report", page);
        }

        foreach ((string field, string text) in notes)
            report.Line(field, text.Length > NoteLength ? text[..NoteLength] + "..." : text);
        return ExitCode.Done;
    }

    private static void DescribeRecording(Report report, Inspection inspection)
    {
        Recording recording = inspection.Reader.Recording;
        string datatype = string.Join(", ", recording.Datasets.Select(dataset => dataset.Format.Name).Distinct());
        report["datatype"] = datatype;
        report["waveform_found"] = inspection.FoundWaveform;
        report.Line("Recording", $"{datatype}, {inspection.Seconds:G4} s" + (recording.StartedAt is DateTime time ? $" from {time:yyyy-MM-dd HH:mm:ss} UTC" : "")
            + (inspection.FoundWaveform ? "" : "; no header was read, so the TFC and oversampling below are only assumed"));
        report.Describe(inspection.Stream);
        report.Describe(inspection.Levels);

        IReadOnlyList<Segment> gaps = inspection.Gaps;
        report["gaps"] = new JsonArray([.. gaps.Take(GapsInJson).Select(gap => new JsonObject { ["sample_start"] = gap.Start, ["samples_lost"] = gap.LostBefore })]);
        report.Line("Gaps", gaps.Count == 0 ? "none" : $"{gaps.Count}: {string.Join(", ", gaps.Take(GapsInText).Select(gap => $"{gap.LostBefore} samples at {gap.Start}"))}{(gaps.Count > GapsInText ? ", ..." : "")}");
    }

    private static void DescribeModes(Report report, Inspection inspection)
    {
        var modes = new JsonArray();
        foreach ((LinkMode mode, long[] counts) in inspection.ByMode)
        {
            FrameStatus[] stages = [FrameStatus.Ok, FrameStatus.PayloadFailed, FrameStatus.Truncated];
            var json = new JsonObject { ["scheme"] = Names.Of(mode.Scheme), ["mode"] = mode.ToString() };
            Array.ForEach(stages, stage => json[FrameLog.Name(stage)] = counts[(int)stage]);
            modes.Add(json);
            report.Line("Mode", $"{mode}: {string.Join(", ", stages.Where(stage => counts[(int)stage] > 0).Select(stage => $"{counts[(int)stage]} {FrameLog.Name(stage).Replace('_', ' ')}"))}");
        }

        report["modes"] = modes;
    }
}
