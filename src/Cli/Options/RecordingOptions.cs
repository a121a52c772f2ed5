using System.CommandLine;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

/// <summary>The place for a command's samples as the user named it, and that place opened if it is no plain file.</summary>
internal sealed record SampleTarget(string Path, Stream? Pipe);

/// <summary>The options for writing a recording.</summary>
internal sealed class RecordingOptions(Command command, string formatHelp = "The SigMF datatype to write, such as ci16_le. Default cf32_le.")
{
    private readonly Option<bool> _force = command.Flag("--force", "Replace a recording that exists.");

    public Option<SampleFormat?> Format { get; } = AddFormat(command, "--format", formatHelp);

    public static Option<SampleFormat?> AddFormat(Command command, string name, string description) =>
        command.Parsed(name, "DATATYPE", description, $"one of {string.Join(", ", SampleFormat.All.Select(format => format.Name))}", SampleFormat.FindByAnyName);

    /// <summary>Refuses a place for samples that would destroy one of <paramref name="others"/> or an earlier recording.</summary>
    public SampleTarget Claim(ParseResult parsed, string option, string path, params IReadOnlyList<string?> others)
    {
        if (Pipes.IsStandardOutput(path) && !Console.IsOutputRedirected)
            throw new UsageException($"{option}: standard output is a terminal; send it to a file or a program with > or |.");

        // A pipe that is named as a recording's data file gets its metadata beside it.
        var paths = SigMfPaths.From(path);
        if (path != paths.Meta && path != paths.Data && !Directory.Exists(path) && OpenPipe(option, path, others) is { } pipe)
            return new SampleTarget(path, pipe);

        UserFiles.CheckOutput(option, paths.Meta, others);
        UserFiles.CheckOutput(option, paths.Data, others);
        return !parsed.GetValue(_force) && RecordingWriter.Existing(paths) is string existing
            ? throw new UsageException($"{existing} already exists; add --force to replace it.")
            : new SampleTarget(path, null);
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
