using System.Text.Json.Nodes;
using Uwb.Sdr.Lab.Inspecting;
using Uwb.Sdr.Lab.Outputs;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Survey;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Recordings;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>Decodes a recording under the TFC and oversampling that it proves to have, and says why frames fail.</summary>
internal static class InspectionRun
{
    private const int GapsInText = 5;
    private const int GapsInJson = 1000;
    private const int NoteLength = 200;

    /// <summary>Also writes <paramref name="page"/>, with plots and under <paramref name="title"/>, if one is asked for.</summary>
    public static async Task RunAsync(RecordingReader recording, ReceptionPlan plan, string? page, string title, RunContext context)
    {
        Report report = context.Report;
        CancellationToken stop = context.Stop;
        Inspection inspection;
        using (context.ShowStatus(() => "looking for the TFC and oversampling"))
            inspection = Inspection.Begin(recording, stop);
        var survey = new InterferenceSurvey(inspection.Stream, noiseIsShaped: recording.StoredRatio < 1) { IsThorough = true };
        var source = new LimitedSource(inspection.Source, long.MaxValue, stop);
        using var reception = new Reception(source, plan, keepsDetail: page is not null, survey: survey)
        {
            StartedAt = () => recording.Recording.StartedAt,
            StoredRatio = recording.StoredRatio,
        };
        reception.FrameArrived += inspection.Add;
        using (context.ShowStatus(() => Descriptions.Progress(recording, reception.Counters) + reception.Progress))
            await reception.RunAsync();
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
            InspectionPage.Save(page, title, inspection, [.. report.Lines, .. notes], stop);
            report.Line("Report", page);
        }

        foreach ((string field, string text) in notes)
            report.Line(field, text.Length > NoteLength ? text[..NoteLength] + "..." : text);
    }

    private static void DescribeRecording(Report report, Inspection inspection)
    {
        Recording recording = inspection.Reader.Recording;
        string datatype = string.Join(", ", recording.Datasets.Select(dataset => dataset.Format.Name).Distinct());
        report["datatype"] = datatype;
        report["waveform_found"] = inspection.FoundWaveform;
        string started = recording.StartedAt is DateTime time ? $" from {time:yyyy-MM-dd HH:mm:ss} UTC" : "";
        string caution = inspection.FoundWaveform ? "" : "; no header was read, so the TFC and oversampling below are only assumed";
        report.Line("Recording", $"{datatype}, {inspection.Seconds:G4} s{started}{caution}");
        report.Describe(inspection.Stream);
        report.Describe(inspection.Levels);

        IReadOnlyList<Segment> gaps = inspection.Gaps;
        static JsonObject ToJson(Segment gap) => new() { ["sample_start"] = gap.Start, ["samples_lost"] = gap.LostBefore };
        report["gaps"] = new JsonArray([.. gaps.Take(GapsInJson).Select(ToJson)]);
        string listed = string.Join(", ", gaps.Take(GapsInText).Select(gap => $"{gap.LostBefore} samples at {gap.Start}"));
        string more = gaps.Count > GapsInText ? ", ..." : "";
        report.Line("Gaps", gaps.Count == 0 ? "none" : $"{gaps.Count}: {listed}{more}");
    }

    private static void DescribeModes(Report report, Inspection inspection)
    {
        var modes = new JsonArray();
        foreach ((LinkMode mode, long[] counts) in inspection.ByMode)
        {
            FrameStatus[] stages = [FrameStatus.Ok, FrameStatus.PayloadFailed, FrameStatus.Truncated];
            var json = new JsonObject { ["scheme"] = mode.SchemeName, ["mode"] = mode.ToString() };
            foreach (FrameStatus stage in stages)
                json[FrameLog.Name(stage)] = counts[(int)stage];
            modes.Add(json);
            report.Line("Mode", $"{mode}: {ReceptionReport.Tally(stages, stage => counts[(int)stage])}");
        }

        report["modes"] = modes;
    }
}
