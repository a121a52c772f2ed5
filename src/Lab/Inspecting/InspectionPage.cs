using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using static System.FormattableString;

namespace Uwb.Sdr.Lab.Inspecting;

/// <summary>An inspection as one HTML page.</summary>
internal static class InspectionPage
{
    public static void Save(
        string path,
        string name,
        Inspection inspection,
        IEnumerable<(string Label, string Text)> summary,
        CancellationToken cancellationToken)
    {
        var page = new HtmlPage(name);
        page.Table(summary);

        page.Heading("Spectrogram");
        page.Paragraph(inspection.Examples.Count > 0 ? "The start of the first frame, symbol by symbol:" : "The start of the recording:");
        Spectrogram closeUp = inspection.CloseUp(cancellationToken);
        page.Image(InspectionPlots.Spectrogram(closeUp, inspection.Stream.SampleRateHz), "Spectrogram of 60 symbols");
        page.Paragraph("The whole recording, without its gaps:");
        page.Image(InspectionPlots.Spectrogram(inspection.Overview, inspection.Stream.SampleRateHz), "Spectrogram of the whole recording");

        if (inspection.Examples.Count > 0)
            page.Heading("Constellations and channel responses");
        foreach (ReceivedFrame frame in inspection.Examples)
        {
            string outcome = frame.Status == FrameStatus.Ok ? "good" : "failed";
            page.Paragraph(Invariant($"Frame {frame.Sequence}, {frame.Header!.Value.Mode}, {outcome}: ")
                + Invariant($"SNR {frame.SnrDb:F1} dB, EVM {frame.EvmPercent:F1}%."));
            page.Image(InspectionPlots.Constellation(frame.Detail!), "Constellation");
            page.Image(InspectionPlots.Channel(frame.Detail!, inspection.Stream.ToWaveform()), "Channel response");
        }

        if (Array.Exists(inspection.Timeline, bin => bin.Frames > 0))
        {
            page.Heading("SNR and frame loss over time");
            page.Paragraph("Loss is counted among the frames whose preambles were found.");
            page.Image(InspectionPlots.Timeline(inspection, "SNR (dB)", bin => bin.SnrDbSum / bin.Frames), "SNR over time");
            static double LossPercent(TimeBin bin) => 100.0 * (bin.Frames - bin.Good) / bin.Frames;
            page.Image(InspectionPlots.Timeline(inspection, "Frame loss (%)", LossPercent, (-5, 105)), "Frame loss over time");
        }

        page.Save(path);
    }
}
