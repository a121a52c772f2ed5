using System.Text.Json.Nodes;
using Uwb.Sdr.Lab.Outputs;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Pipeline.Statistics;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>Says how many frames a run of the receiver found, and how well it heard them.</summary>
internal static class ReceptionReport
{
    /// <summary>The frames with each status that occurred, as in <c>3 ok, 1 payload failed</c>.</summary>
    public static string Tally(IEnumerable<FrameStatus> statuses, Func<FrameStatus, long> count)
    {
        string Words(FrameStatus status) => $"{count(status)} {FrameLog.Name(status).Replace('_', ' ')}";
        return string.Join(", ", statuses.Where(status => count(status) > 0).Select(Words));
    }

    public static void Describe(this Report report, Reception reception, long? framesSent = null)
    {
        ReceiverCounters counters = reception.Counters;
        FrameAverages averages = reception.Averages;
        StreamInfo stream = reception.Info;
        double seconds = reception.Elapsed.TotalSeconds;
        double streamSeconds = (counters.Samples + counters.SamplesLost) / stream.SampleRateHz;
        double onAirMbps = streamSeconds > 0 ? 8e-6 * counters.BytesOk / streamSeconds : 0;
        if (framesSent is not null)
            report["frames_sent"] = framesSent;
        report["frames_detected"] = counters.FramesDetected;
        report["headers_ok"] = counters.HeadersOk;
        report["frames_ok"] = counters.FramesOk;
        report["frames_rescued"] = counters.FramesRescued;
        report["frames_shed"] = counters.FramesShed;
        FrameStatus[] failures = [.. Enum.GetValues<FrameStatus>().Where(status => status != FrameStatus.Ok)];
        var failureCounts = failures.Select(status => KeyValuePair.Create(FrameLog.Name(status), (JsonNode?)counters[status]));
        report["failures"] = new JsonObject(failureCounts);
        report["bytes_ok"] = counters.BytesOk;
        long samples = (long)Math.Round(counters.Samples * reception.StoredRatio);
        long lost = (long)Math.Round(counters.SamplesLost * reception.StoredRatio);
        report["samples"] = samples;
        report["samples_lost"] = lost;
        report["seconds"] = Report.Figure(seconds, 6);
        report["stream_seconds"] = streamSeconds;
        report["throughput_mbps"] = Report.Figure(onAirMbps, 4);
        report["snr_db"] = Report.Figure(averages.SnrDb, 2);
        report["cfo_hz"] = Report.Figure(averages.CarrierOffsetHz, 1);
        report["clock_ppm"] = Report.Figure(averages.ClockOffsetPpm, 1);
        report["evm_percent"] = Report.Figure(averages.EvmPercent, 1);

        string sent = framesSent is null ? "" : $"{framesSent} sent, ";
        string loss = framesSent > 0 ? $" ({100.0 * (framesSent - counters.FramesOk) / framesSent:F1}% lost)" : "";
        report.Line("Frames", $"{sent}{counters.FramesDetected} detected, {counters.FramesOk} delivered{loss}");
        if (reception.Plan.Decoder.Iterative)
            report.Line("Iterating", $"rescued {counters.FramesRescued} frames that the plain decoder lost");
        if (counters.FramesOk < counters.FramesDetected)
            report.Line("Failures", Tally(failures, status => counters[status]));
        if (counters.FramesShed > 0)
        {
            report.Line("No time for",
                $"{counters.FramesShed} frames of a costly code, counted as truncated; use --record and decode them later");
        }

        if (counters.HeadersOk > 0)
        {
            report.Line("SNR", $"{averages.SnrDb:F1} dB, EVM {averages.EvmPercent:F1}%");
            double cfoTones = averages.CarrierOffsetHz / stream.ToWaveform().ToneSpacingHz;
            report.Line("Carrier offset", $"{Report.Hertz(averages.CarrierOffsetHz)} ({Report.Figure(cfoTones, 2)} tones), "
                + $"sample clock {Report.Figure(averages.ClockOffsetPpm, 1)} ppm");
        }

        report.Describe(reception.Interference);
        report.Line("Throughput", $"{onAirMbps:0.0##} Mbit/s of payload at the stream's {stream.SampleRateHz / 1e6:0.###} MS/s");
        report.Line("Processing", $"{samples} samples a channel in {seconds:F2} s ({samples / seconds / 1e6:0.0##} MS/s), {lost} lost");
        if (reception.MissingCodes.Count > 0)
        {
            report["missing_codes"] = new JsonArray([.. reception.MissingCodes.Select(fingerprint => JsonValue.Create(fingerprint))]);
            string fingerprints = string.Join(", ", reception.MissingCodes);
            report.Line("Missing code", $"frames name the fingerprint {fingerprints}; give the sender's --code");
        }

        if (reception.Export is { } export)
        {
            report["frames_exported"] = export.Frames;
            string leftOut = export.FramesLeftOut > 0 ? $"; {export.FramesLeftOut} were cut short, or found no time or room" : "";
            report.Line("Export", $"{reception.Plan.Export}: {export.Frames} frames{leftOut}");
        }

        if (reception.File is { } file)
            TransferReport.Describe(file, Pipes.Name(reception.Plan.Output!), report);
    }
}
