using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Outputs;
using Uwb.Sdr.Lab.Runs;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The options for writing a recording.</summary>
internal sealed class RecordingOptions(
    Command command,
    string formatHelp = "The SigMF datatype to write, such as ci16_le. Default cf32_le.",
    string usualDatatype = "cf32_le")
{
    private readonly Option<bool> _force = command.Flag("--force", "Replace a recording that exists.");

    public Option<string?> Format { get; } = AddFormat(command, "--format", formatHelp);

    public static Option<string?> AddFormat(Command command, string name, string description) =>
        command.Parsed(name, "DATATYPE", description, $"one of {string.Join(", ", Limits.Datatypes)}", Limits.FindDatatype);

    /// <summary>Refuses a place for samples that would destroy one of <paramref name="others"/> or an earlier recording.</summary>
    public SampleTarget Claim(ParseResult parsed, string option, string path, params IReadOnlyList<string?> others)
    {
        if (Pipes.IsStandardOutput(path) && !Console.IsOutputRedirected)
            throw new UsageException($"{option}: standard output is a terminal; send it to a file or a program with > or |.");

        // A pipe that is named as a recording's data file gets its metadata beside it.
        string datatype = parsed.GetValue(Format) ?? usualDatatype;
        (string meta, string data) = SampleOutput.FilesOf(path);
        if (path != meta && path != data && !Directory.Exists(path) && OpenPipe(option, path, others) is { } pipe)
            return new SampleTarget(path, pipe, datatype);

        UserFiles.CheckOutput(option, meta, others);
        UserFiles.CheckOutput(option, data, others);
        if (!parsed.GetValue(_force) && SampleOutput.Existing(path) is string existing)
            throw new UsageException($"{existing} already exists; add --force to replace it.");
        return new SampleTarget(path, null, datatype);
    }

    // A file with bytes in it is no pipe, and only lends the recording its name.
    private static Stream? OpenPipe(string option, string path, IReadOnlyList<string?> others)
    {
        if (!Pipes.IsStandardOutput(path) && new FileInfo(path) is { Exists: true, LinkTarget: null, Length: > 0 })
            return null;
        UserFiles.ClaimOutput(option, path, others);
        return Pipes.OpenUnlessPlain(path);
    }
}
