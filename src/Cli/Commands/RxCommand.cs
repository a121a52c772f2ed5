using System.CommandLine;
using Serilog;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

internal sealed class RxCommand : UwbCommand
{
    private readonly Option<string?> _from;
    private readonly Option<double?> _seconds;
    private readonly Option<long?> _frames;
    private readonly StreamOptions _stream;
    private readonly ReceptionOptions _reception;

    public RxCommand()
        : base("rx", "Decode the frames in a recording.", "--from noisy.sigmf-meta --output copy.jpg --frame-log frames.jsonl")
    {
        _from = this.Text("--from", "REC", "The SigMF recording to read.");
        _seconds = this.Number("--seconds", "S", 1e-9, 1e9, "Stop after this much of the stream.");
        _frames = this.Long("--frames", 1, long.MaxValue, "Stop after this many good frames.");
        (_stream, _reception) = (new(this), new(this));
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        string path = parsed.GetValue(_from) ?? throw new UsageException("rx needs --from REC, the recording to read.");
        using RecordingReader recording = _stream.Open(parsed, path);
        StreamInfo stream = recording.Info;
        UsageException.Blame($"core:num_channels in {recording.Paths.Meta}", () => FrameFinder.CheckedAntennas(stream.Channels));

        long maxSamples = parsed.GetValue(_seconds) is double seconds ? (long)Math.Round(seconds * stream.SampleRateHz) : long.MaxValue;
        using Reception reception = _reception.Start(parsed, new LimitedSource(recording, maxSamples, stop), mode: null, recording.Paths.Meta, recording.Paths.Data);
        await reception.RunAsync(parsed.GetValue(_frames) ?? long.MaxValue, () => recording.Length is long length and > 0 ? $"{100 * reception.Counters.Samples / length}%, " : "");
        if (reception.Counters[FrameStatus.Unsupported] > 0)
            Log.Warning("Some frames cannot be decoded: they are blast, which needs two receive antennas, or of an unknown mode or a later format");
        else if (reception.Counters.HeadersOk == 0)
            Log.Warning("No frame was read as TFC {Tfc} at oversample {Oversample}; if the recording has others, give --tfc and --oversample", stream.Tfc, stream.Oversample);

        report.Describe(stream);
        reception.Describe(report);
        return reception.FileIsIncomplete ? ExitCode.Incomplete : ExitCode.Done;
    }
}
