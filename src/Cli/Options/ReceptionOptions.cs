using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The options that make a <see cref="ReceptionPlan"/>.</summary>
internal sealed class ReceptionOptions
{
    private readonly DecodeOptions _decode;
    private readonly Option<string?>? _output;
    private readonly Option<long?>? _maxFileSize;
    private readonly Option<string?> _frameLog, _pcap, _export;
    private readonly Option<bool> _logChannel;

    public ReceptionOptions(Command command, CodeOption code, bool withOutput = true)
    {
        _decode = new DecodeOptions(command, code);
        if (withOutput)
        {
            _output = command.Text("--output", "FILE", "Put each good payload at its own offset in this file, or - for standard output.");
            _maxFileSize = command.Bytes("--max-file-size", "Skip frames that would make --output larger than this. Default 4G.");
        }

        _frameLog = command.Text("--frame-log", "FILE.jsonl", "Write a line of JSON for each frame found.");
        _logChannel = command.Flag("--log-channel", "Include each frame's channel estimate in the frame log.");
        _pcap = command.Text("--pcap", "FILE", "Write each good frame as a packet, for Wireshark.");
        _export = command.FileWith("--export", ".npz", ".mat", "Write each frame's equalised points, LLRs, channel and noise.");
    }

    /// <summary>Checks the options. No file is touched yet.</summary>
    public ReceptionPlan Plan(ParseResult parsed, LinkMode? mode, params IEnumerable<string?> inputs)
    {
        // The emulator's and the mode's options are not this class's own, and a command may lack them.
        string? Named(string name) => parsed.GetResult(name) is { Tokens: [var token, ..] } ? token.Value : null;
        List<string?> files = [.. inputs, Named("--code"), Named("--channel")];
        string? Claim(Option<string?>? option)
        {
            string? path = option is null ? null : parsed.GetValue(option);
            if (path is not null)
                UserFiles.ClaimOutput(option!.Name, path, files);
            files.Add(path);
            return path;
        }

        long? maxFileBytes = _maxFileSize is null ? null : parsed.GetValue(_maxFileSize);
        if (maxFileBytes is not null && !parsed.Has(_output!))
            throw new UsageException("--max-file-size needs --output.");
        if (parsed.Has(_logChannel) && !parsed.Has(_frameLog))
            throw new UsageException("--log-channel needs --frame-log.");

        DecoderOptions decoder = _decode.Options(parsed, mode);
        return new ReceptionPlan(decoder, Claim(_output), Claim(_frameLog), Claim(_pcap))
        {
            MaxFileBytes = maxFileBytes ?? FileTransfer.DefaultMaxBytes,
            LogsChannel = parsed.Has(_logChannel),
            Export = Claim(_export),
        };
    }

    /// <summary>The plan for receiving what this command itself sends, which no default limit should refuse.</summary>
    public ReceptionPlan ForOwnInput(ParseResult parsed, ReceptionPlan plan) =>
        parsed.Has(_maxFileSize!) ? plan : plan with { MaxFileBytes = long.MaxValue / 4 };
}
