using System.CommandLine;
using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Cli;

/// <summary>How to decode, and the files that received frames go to.</summary>
internal sealed record ReceptionPlan(DecoderOptions Decoder, string? Output = null, string? FrameLog = null, string? Pcap = null)
{
    public string?[] Files => [Output, FrameLog, Pcap];
}

/// <summary>The options that make a <see cref="ReceptionPlan"/>.</summary>
internal sealed class ReceptionOptions(Command command, bool withOutput = true)
{
    private readonly DecodeOptions _decode = new(command);
    private readonly Option<string?>? _output = withOutput ? command.Text("--output", "FILE", "Put each good payload at its own offset in this file.") : null;
    private readonly Option<string?> _frameLog = command.Text("--frame-log", "FILE.jsonl", "Write a line of JSON for each frame found.");
    private readonly Option<bool> _logChannel = command.Flag("--log-channel", "Include each frame's channel estimate in the frame log.");
    private readonly Option<string?> _pcap = command.Text("--pcap", "FILE", "Write each good frame as a packet, for Wireshark.");

    /// <summary>Checks the options. No file is touched yet.</summary>
    public ReceptionPlan Plan(ParseResult parsed, LinkMode? mode, params IEnumerable<string?> inputs)
    {
        List<string?> files = [.. inputs];
        string? Claim(Option<string?>? option)
        {
            string? path = option is null ? null : parsed.GetValue(option);
            if (path is not null)
                UserFiles.CheckOutput(option!.Name, path, files);
            files.Add(path);
            return path;
        }

        return parsed.Has(_logChannel) && !parsed.Has(_frameLog)
            ? throw new UsageException("--log-channel needs --frame-log.")
            : new ReceptionPlan(_decode.Options(parsed, mode) with { KeepsDetail = parsed.Has(_logChannel) }, Claim(_output), Claim(_frameLog), Claim(_pcap));
    }
}
