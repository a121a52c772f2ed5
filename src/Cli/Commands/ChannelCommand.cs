using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Lab.Outputs;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Commands;

internal sealed class ChannelCommand : UwbCommand
{
    private readonly Argument<string> _input = new("IN") { Description = "The recording to read, or - for standard input." };
    private readonly Argument<string> _output = new("OUT")
    {
        Description = "The recording to write; or - or a named pipe, for bare samples.",
    };
    private readonly Option<double?> _snr, _sir;
    private readonly ChannelOptions _channel;
    private readonly InterferenceOptions _interference;
    private readonly ReplayOptionSet _replay;
    private readonly RecordingOptions _recording;

    public ChannelCommand()
        : base("channel", "Pass a recording through the emulator.",
            "clean.sigmf-meta noisy.sigmf-meta --channel cm2 --snr 10 --clock-ppm 30")
    {
        Arguments.Add(_input);
        Arguments.Add(_output);
        _snr = ChannelOptions.AddSnr(this);
        _channel = new(this);
        _interference = new(this);
        _sir = InterferenceOptions.AddSir(this);
        _recording = new(this);
        var stream = new StreamOptions(this);
        Option<string?> inputFormat = RecordingOptions.AddFormat(this, "--input-format",
            "The SigMF datatype of a raw IN whose extension does not give it. Default: that of --format.");
        _replay = new(this, stream, inputFormat);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        using RecordingReader input = _replay.Open(parsed, [parsed.GetRequiredValue(_input)], parsed.GetValue(_recording.Format));
        InterferencePlan interference = _interference.Plan(parsed, _sir, input.Info, stop);
        string[] otherFiles = [.. input.Files, .. interference.Files];
        SampleTarget target = _recording.Claim(parsed, "OUT", parsed.GetRequiredValue(_output), otherFiles);
        ChannelSettings settings = _channel.Settings(parsed, input.Info, parsed.GetValue(_snr), Seed(parsed));
        settings = interference.AddTo(settings, parsed.GetValue(_sir));
        return Outcome(await ChannelRun.RunAsync(input, settings, target, Context(report, scope: null, stop)));
    }
}
