using System.CommandLine;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

/// <summary>The options for writing a recording.</summary>
internal sealed class RecordingOptions(Command command)
{
    private readonly Option<SampleFormat?> _format = command.Parsed("--format", "DATATYPE", "The SigMF datatype to write, such as ci16_le. Default cf32_le.",
        $"one of {string.Join(", ", SampleFormat.All.Select(format => format.Name))}", SampleFormat.Find);

    private readonly Option<bool> _force = command.Flag("--force", "Replace a recording that exists.");

    public SampleFormat Format(ParseResult parsed) => parsed.GetValue(_format) ?? SampleFormat.Cf32;

    /// <summary>Starts a recording, unless it would destroy one of <paramref name="inputs"/> or an earlier recording.</summary>
    public RecordingWriter Create(ParseResult parsed, string option, string path, StreamInfo stream, params string?[] inputs)
    {
        var paths = SigMfPaths.From(path);
        UserFiles.CheckOutput(option, paths.Meta, inputs);
        UserFiles.CheckOutput(option, paths.Data, inputs);
        return !parsed.GetValue(_force) && RecordingWriter.Existing(paths) is string existing
            ? throw new UsageException($"{existing} already exists; add --force to replace it.")
            : RecordingWriter.Create(path, stream, Format(parsed).Name, overwrite: true);
    }
}
