using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Uwb.Sdr.Lab;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

internal sealed class BenchCommand : UwbCommand
{
    private readonly ModeOptions _mode;
    private readonly StreamOptions _stream;
    private readonly Option<int?> _rx;
    private readonly Option<double?> _seconds;

    public BenchCommand()
        : base("bench", "Measure the speed of each stage and of the whole chain on this computer. The TFC defaults to 5.", "--tfc 1 --rate 480")
    {
        (_mode, _stream) = (new(this), new(this));
        _rx = this.Integer("--rx", 1, 4, "Receive antennas. Default 2.");
        _seconds = this.Number("--seconds", "S", 0.01, 3600, "How long to run the whole receiver; each stage runs a quarter as long. Default 2.");
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        LinkMode mode = _mode.Mode(parsed);
        StreamInfo stream = _stream.Create(parsed, mode.TransmitAntennas, defaultTfc: 5);
        int length = _mode.Length(parsed, mode, stream.ToWaveform());
        ModeOptions.CheckReceiveAntennas(mode, parsed.GetValue(_rx) ?? 2);
        var duration = TimeSpan.FromSeconds(parsed.GetValue(_seconds) ?? 2);
        using BenchSignal signal = await BenchSignal.CreateAsync(mode, length, stream, parsed.GetValue(_rx) ?? 2, Seed(parsed), stop);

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
        ChainSpeed file = await ChainBench.FileAsync(signal.Open, duration, stop), noise = await ChainBench.FileAsync(signal.OpenNoise, duration / 4, stop);
        ChainSpeed live = await ChainBench.StreamAsync(signal.Open, duration / 2, stop);
        report["receiver_msps"] = Report.Figure(file.MegasamplesPerSecond, 1);
        report["noise_msps"] = Report.Figure(noise.MegasamplesPerSecond, 1);
        report["stream_msps"] = Report.Figure(live.MegasamplesPerSecond, 1);
        report["frames_detected"] = file.FramesDetected;
        report["frames_ok"] = file.FramesOk;
        report.Line("Whole receiver", $"{file.MegasamplesPerSecond,7:F1} MS/s a channel on all cores, from a recording; {file.FramesOk} of {file.FramesDetected} frames good");
        report.Line("Listening", $"{noise.MegasamplesPerSecond,7:F1} MS/s a channel on all cores, from a recording of noise");
        report.Line("Sustainable", $"{live.MegasamplesPerSecond,7:F1} MS/s a channel as a stream: the highest rate for a radio, before its driver's own cost");

        double paceMsps = live.MegasamplesPerSecond / 2;
        List<TimeSpan> latencies = await ChainBench.LatenciesAsync(signal.Open, 1e6 * paceMsps, duration / 2, stop);
        double Percentile(double share) => latencies.Count == 0 ? double.NaN : latencies[(int)(share * (latencies.Count - 1))].TotalMilliseconds;
        report["latency_median_ms"] = Report.Figure(Percentile(0.5), 3);
        report["latency_p99_ms"] = Report.Figure(Percentile(0.99), 3);
        report.Line("Frame latency", $"{Percentile(0.5),7:F2} ms median, {Percentile(0.99):F2} ms at the 99th percentile, streaming at {paceMsps:F0} MS/s");

        using var process = Process.GetCurrentProcess();
        report["peak_memory_mb"] = Report.Figure(process.PeakWorkingSet64 / 1e6, 0);
        report.Line("Peak memory", $"{process.PeakWorkingSet64 / 1e6,7:F0} MB");
        return ExitCode.Done;
    }
}
