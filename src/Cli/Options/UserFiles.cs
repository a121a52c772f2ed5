using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Outputs;

namespace Uwb.Sdr.Cli.Options;

/// <summary>Checks the files that a user names, before any work is done.</summary>
internal static class UserFiles
{
    private static string? s_standardOutputClaimant;

    public static string CheckInput(string option, string path)
    {
        if (Directory.Exists(path))
            throw new UsageException($"{option}: {path} is a folder, not a file.");
        return File.Exists(path) ? path : throw new UsageException($"{option}: {path} does not exist.");
    }

    /// <summary>Refuses an output that cannot be made, or that is one of the command's other files.</summary>
    public static void CheckOutput(string option, string path, params IEnumerable<string?> others)
    {
        if (Directory.Exists(path))
            throw new UsageException($"{option}: {path} is a folder, not a file.");
        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
            throw new UsageException($"{option}: the folder of {path} does not exist.");
        StringComparison comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        if (others.Any(other => other is not null && string.Equals(Resolve(other), Resolve(path), comparison)))
            throw new UsageException($"{option}: {path} is also another file of this command, which writing would destroy.");
    }

    /// <summary>As <see cref="CheckOutput"/>, for an output that may also be standard output.</summary>
    public static void ClaimOutput(string option, string path, params IEnumerable<string?> others)
    {
        if (Pipes.IsStandardOutput(path))
            ClaimStandardOutput(option);
        else
            CheckOutput(option, path, others.Where(other => other != "-"));
    }

    /// <summary>Refuses an output that is written by renaming a new file over it, unless it is a plain file or nothing yet.</summary>
    public static void CheckReplaceable(string option, string path)
    {
        CheckOutput(option, path);
        if (!File.Exists(path))
            return;
        using var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        if (!Pipes.IsPlain(file))
            throw new UsageException($"{option}: {path} is not a plain file.");
    }

    // Standard output goes to one option. The report then goes to standard error.
    private static void ClaimStandardOutput(string option)
    {
        if (s_standardOutputClaimant is not null)
            throw new UsageException($"{s_standardOutputClaimant} and {option} cannot both go to standard output.");
        s_standardOutputClaimant = option;
        Console.SetOut(Console.Error);
    }

    // The full path, with symbolic links followed in every part of it but the root, of which Windows refuses the question.
    private static string Resolve(string path)
    {
        path = Path.GetFullPath(path);
        if (Path.GetDirectoryName(path) is null)
            return path;
        if (Path.Exists(path) && File.ResolveLinkTarget(path, returnFinalTarget: true) is { } target)
            path = target.FullName;
        return Path.GetDirectoryName(path) is string folder ? Path.Combine(Resolve(folder), Path.GetFileName(path)) : path;
    }
}
