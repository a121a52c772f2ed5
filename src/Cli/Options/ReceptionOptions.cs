using System.CommandLine;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

/// <summary>The options that say where received frames go.</summary>
internal sealed class ReceptionOptions(Command command)
{
    private readonly DecodeOptions _decode = new(command);
    private readonly Option<string?> _output = command.Text("--output", "FILE", "Put each good payload at its own offset in this file.");
    private readonly Option<string?> _frameLog = command.Text("--frame-log", "FILE.jsonl", "Write a line of JSON for each frame found.");

    public Reception Start(ParseResult parsed, ISampleSource source, LinkMode? mode, params string?[] inputs)
    {
        string? output = parsed.GetValue(_output), frameLog = parsed.GetValue(_frameLog);
        if (output is not null)
            UserFiles.CheckOutput(_output.Name, output, inputs);
        if (frameLog is not null)
            UserFiles.CheckOutput(_frameLog.Name, frameLog, [.. inputs, output]);
        return new Reception(source, _decode.Options(parsed, mode), output, frameLog);
    }
}
