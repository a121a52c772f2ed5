using System.CommandLine;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

/// <summary>The options for writing a recording.</summary>
internal sealed class RecordingOptions(Command command, string formatHelp = "The SigMF datatype to write, such as ci16_le. Default cf32_le.")
{
    private readonly Option<bool> _force = command.Flag("--force", "Replace a recording that exists.");

    public Option<SampleFormat?> Format { get; } = AddFormat(command, "--format", formatHelp);

    public static Option<SampleFormat?> AddFormat(Command command, string name, string description) =>
        command.Parsed(name, "DATATYPE", description, $"one of {string.Join(", ", SampleFormat.All.Select(format => format.Name))}", SampleFormat.FindByAnyName);

    /// <summary>The files of a new recording, unless they would destroy one of <paramref name="others"/> or an earlier recording.</summary>
    public SigMfPaths Claim(ParseResult parsed, string option, string path, params IReadOnlyList<string?> others)
    {
        var paths = SigMfPaths.From(path);
        UserFiles.CheckOutput(option, paths.Meta, others);
        UserFiles.CheckOutput(option, paths.Data, others);
        return !parsed.GetValue(_force) && RecordingWriter.Existing(paths) is string existing
            ? throw new UsageException($"{existing} already exists; add --force to replace it.")
            : paths;
    }
}
