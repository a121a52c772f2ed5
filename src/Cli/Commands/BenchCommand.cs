using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Lab.Benchmarks;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Commands;

internal sealed class BenchCommand : UwbCommand
{
    // Latency is measured at the most that a B210 gives on two channels, or at half of what this computer sustains if that is less.
    private const double RadioMsps = 30.72;

    private readonly ModeOptions _mode;
    private readonly StreamOptions _stream;
    private readonly Option<int?> _rx;
    private readonly Option<double?> _seconds;

    public BenchCommand()
        : base("bench", "Measure the speed of each stage and of the whole chain on this computer. The TFC defaults to 5.",
            "--tfc 1 --rate 480")
    {
        _mode = new(this);
        _stream = new(this);
        _rx = this.Integer("--rx", 1, Limits.MaxAntennas, "Receive antennas. Default 2.");
        _seconds = this.Number("--seconds", "S", 0.01, 3600,
            "How long to run the whole receiver; each stage runs a quarter as long. Default 2.");
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        LinkMode mode = _mode.Mode(parsed);
        StreamInfo stream = _stream.Create(parsed, mode.TransmitAntennas, defaultTfc: 5);
        int length = _mode.Length(parsed, mode, stream.ToWaveform());
        int receiveAntennas = parsed.GetValue(_rx) ?? 2;
        ModeOptions.CheckReceiveAntennas(mode, receiveAntennas);
        var duration = TimeSpan.FromSeconds(parsed.GetValue(_seconds) ?? 2);
        using BenchSignal signal =
            await BenchSignal.CreateAsync(mode, length, stream, receiveAntennas, BenchSignal.UsualSnrDb, Seed(parsed), stop);

        report.Describe(mode, length);
        report.Describe(signal.Info);
        report["cores"] = Environment.ProcessorCount;
        report["vectors"] = StageBench.InstructionSet;
        report.Line("Computer", $"{Environment.ProcessorCount} cores, {StageBench.InstructionSet}");

        var stages = new JsonArray();
        foreach (StageSpeed stage in StageBench.Run(signal, duration / 4, stop))
        {
            stages.Add(new JsonObject { ["name"] = stage.Name, ["value"] = Report.Figure(stage.Value, 1), ["unit"] = stage.Unit });
            report.Line(stage.Name, $"{stage.Value,7:F1} {stage.Unit}");
        }

        report["stages"] = stages;
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        await ReportChainAsync(signal, duration, report, stop);

        using var process = Process.GetCurrentProcess();
        report["peak_memory_mb"] = Report.Figure(process.PeakWorkingSet64 / 1e6, 0);
        report.Line("Peak memory", $"{process.PeakWorkingSet64 / 1e6,7:F0} MB");
        return ExitCode.Done;
    }

    private static async Task ReportChainAsync(BenchSignal signal, TimeSpan duration, Report report, CancellationToken stop)
    {
        async Task<ChainSpeed> Measure(string key, string label, string words, ChainBench bench, double share)
        {
            ChainSpeed speed = await bench.MeasureAsync(duration * share, stop);
            report[key] = Report.Figure(speed.MegasamplesPerSecond, 1);
            report.Line(label, $"{speed.MegasamplesPerSecond,7:F1} MS/s a channel {words}");
            return speed;
        }

        ChainSpeed memory;
        ChainSpeed file;
        using (var bench = new ChainBench(signal.Open(), Route.Memory))
            memory = await Measure("memory_msps", "From memory", "on all cores, from 16-bit samples", bench, 0.5);
        using (var bench = new ChainBench(signal.Open(), Route.File))
            file = await Measure("receiver_msps", "Whole receiver", "on all cores, from a recording", bench, 1);
        using (var bench = new ChainBench(signal.OpenNoise(), Route.File))
            await Measure("noise_msps", "Listening", "on all cores, from a recording of noise", bench, 0.25);
        report["frames_detected"] = file.Frames.FramesDetected;
        report["frames_ok"] = file.Frames.FramesOk;

        using var radio = new ChainBench(signal.Open(), Route.Radio);
        const string Sustainable = "as a stream: the highest rate for a radio, before its driver's own cost";
        ChainSpeed live = await Measure("stream_msps", "Sustainable", Sustainable, radio, 0.5);
        report.Line("Frames", $"{file.Frames.FramesOk} of {file.Frames.FramesDetected} from the recording were good");
        ReportRealTime(signal.Info, memory, live, report);
        await ReportLatencyAsync(radio, Math.Min(live.MegasamplesPerSecond / 2, RadioMsps), duration / 2, report, stop);
    }

    private static void ReportRealTime(StreamInfo stream, ChainSpeed memory, ChainSpeed live, Report report)
    {
        double cores = memory.CoresFor(stream.SampleRateHz);
        report["serial_share"] = Report.Figure(live.SerialShare, 4);
        report["cores_for_real_time"] = Report.Figure(cores, 2);
        report.Line("Serial part", $"{100 * live.SerialShare,7:F1} % of the work on a stream: handing blocks on, and merging frames");
        report.Line("Real time", $"{cores,7:F2} such cores for {stream.SampleRateHz / 1e6:0.##} MS/s, from memory");
    }

    private static async Task ReportLatencyAsync(
        ChainBench radio, double paceMsps, TimeSpan duration, Report report, CancellationToken stop)
    {
        List<TimeSpan> latencies = await radio.LatenciesAsync(1e6 * paceMsps, duration, stop);
        double Percentile(double share) =>
            latencies.Count == 0 ? double.NaN : latencies[(int)(share * (latencies.Count - 1))].TotalMilliseconds;
        report["latency_median_ms"] = Report.Figure(Percentile(0.5), 3);
        report["latency_p99_ms"] = Report.Figure(Percentile(0.99), 3);
        report.Line("Frame latency",
            $"{Percentile(0.5),7:F2} ms median, {Percentile(0.99):F2} ms at the 99th percentile, streaming at {paceMsps:F0} MS/s");
    }
}
