using System.Text.Json.Nodes;
using Serilog;
using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Sounding;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Pipeline.Statistics;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>Measures the channel that each good frame of a recording crossed, and writes them as a channel file.</summary>
internal static class SoundingRun
{
    // Beyond this share of failed frames, the good ones are no fair sample of the room.
    private const double BiasedShare = 0.1;

    /// <summary>Also draws the power-delay profile in <paramref name="picture"/>, if one is asked for.</summary>
    /// <exception cref="InvalidDataException">No frame was good, so no file was written.</exception>
    public static async Task RunAsync(
        RecordingReader recording, DecoderOptions decoder, long? maxFrames, string path, string? picture, RunContext context)
    {
        using var room = new RoomFile(path, recording.Info);
        var receiver = new Receiver(new LimitedSource(recording, long.MaxValue, context.Stop), decoder with { KeepsInsides = true });
        var sounded = new FrameAverages();
        long used = 0;
        long suppressed = 0;
        bool isPartlyLit = false;
        using (context.ShowStatus(() => $"{Descriptions.Progress(recording, receiver.Counters)}{room.Draws} draws"))
        {
            await foreach (ReceivedFrame frame in receiver.ReadAllAsync())
            {
                if (frame is not { Status: FrameStatus.Ok, Insides: not null } || !room.Add(frame))
                    continue;
                sounded.Add(frame);
                used++;
                suppressed += frame.WasSuppressed ? 1 : 0;
                isPartlyLit |= frame.Header!.Value.Mode is { Parameters.Interleaved: true, TransmitAntennas: > 1 };
                if (room.IsFull || used == maxFrames)
                    break;
            }
        }

        if (room.Statistics is not { } statistics || room.Draws == 0)
            throw new InvalidDataException($"No frame was decoded, so {path} was not written; 'uwb inspect' looks for the reason.");
        room.Complete();
        Warn(receiver.Counters, room, used, suppressed);
        if (isPartlyLit)
            Log.Warning("Interleaved fdiff puts each antenna on a part of the band, so the rest is a guess; sound with another scheme");

        Report report = context.Report;
        report.Describe(recording.Info);
        report["frames_detected"] = receiver.Counters.FramesDetected;
        report["frames_ok"] = receiver.Counters.FramesOk;
        report["snr_db"] = Report.Figure(sounded.SnrDb, 2);
        report.Line("Frames", $"{used} sounded of {receiver.Counters.FramesDetected} detected, at {sounded.SnrDb:F1} dB of SNR");
        Describe(report, room, statistics, recording.Info, path);
        if (picture is null)
            return;
        CurvePlot.SaveProfile(picture, $"Power-delay profile of {room.Draws} draws", 1e9 / room.RateHz, statistics.ProfileDb);
        report["plot"] = picture;
        report.Line("Plot", picture);
    }

    private static void Warn(ReceiverCounters counters, RoomFile room, long used, long suppressed)
    {
        if (room.IsFull)
            Log.Warning("A channel file holds no more, so the recording was read only to its first {Frames} good frames", used);
        long leftOut = counters.FramesOk - used;
        long failed = counters.FramesFailed;
        if (leftOut > 0)
            Log.Warning("{Frames} good frames are left out: they come from more or fewer antennas than the first", leftOut);
        if (failed > BiasedShare * counters.FramesDetected)
            Log.Warning("{Frames} frames failed, so the room's worst channels may be missing; record at a slower rate", failed);
        if (suppressed > BiasedShare * used)
            Log.Warning("{Frames} frames met interference, and their channels may include what was done against it", suppressed);
    }

    private static void Describe(Report report, RoomFile room, RoomStatistics statistics, StreamInfo stream, string path)
    {
        double spreadNs = 1e9 * statistics.DelaySpread / room.RateHz;
        double spreadSamples = spreadNs * 1e-9 * stream.ToWaveform().BandRateHz;
        report["draws"] = room.Draws;
        report["rx"] = stream.Channels;
        report["tx"] = room.TransmitAntennas;
        report["rate_hz"] = room.RateHz;
        report["delay_spread_ns"] = Report.Figure(spreadNs, 2);
        report.Line("Delay spread", $"{spreadNs:0.#} ns RMS, which is {spreadSamples:0.0} of the zero pad's {Numerology.ZeroPad} samples");
        DescribeCorrelation(report, "rx", statistics.ReceiveCorrelation);
        DescribeCorrelation(report, "tx", statistics.TransmitCorrelation);

        string use = room.RateHz > stream.ToWaveform().BandRateHz ? "" : " --tfc 5";
        string antennas = stream.Channels == 2 ? "" : $" --rx {stream.Channels}";
        string scheme = room.TransmitAntennas == 1 ? " --scheme dsiso" : "";
        report["file"] = path;
        string pairs = $"{stream.Channels} rx by {room.TransmitAntennas} tx";
        report.Line("File", $"{path}: {room.Draws} draws of {pairs} at {Report.Hertz(room.RateHz)}");
        report.Line("Use it with", $"uwb sweep --channel {path}{use}{antennas}{scheme}");
    }

    private static void DescribeCorrelation(Report report, string side, double[][] matrix)
    {
        static JsonArray Figures(double[] row) => new([.. row.Select(value => Report.Figure(value, 3))]);
        report[$"{side}_correlation"] = new JsonArray([.. matrix.Select(Figures)]);
        string[] pairs = [.. matrix.SelectMany((row, a) => row.Select((value, b) => $"{value:0.00} between {a} and {b}").Skip(a + 1))];
        if (pairs.Length > 0)
            report.Line($"Correlation, {side}", string.Join(", ", pairs));
    }
}
