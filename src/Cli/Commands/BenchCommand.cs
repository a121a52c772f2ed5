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
        ChainSpeed receiver = await ChainBench.ReceiveAsync(signal, duration, stop);
        using var process = Process.GetCurrentProcess();
        report["receiver_msps"] = Report.Figure(receiver.MegasamplesPerSecond, 1);
        report["frames_detected"] = receiver.Counters.FramesDetected;
        report["frames_ok"] = receiver.Counters.FramesOk;
        report["peak_memory_mb"] = Report.Figure(process.PeakWorkingSet64 / 1e6, 0);
        report.Line("Whole receiver", $"{receiver.MegasamplesPerSecond,7:F1} MS/s a channel on all cores, {receiver.Counters.FramesOk} of {receiver.Counters.FramesDetected} frames good");
        report.Line("Peak memory", $"{process.PeakWorkingSet64 / 1e6,7:F0} MB");
        return ExitCode.Done;
    }
}
