using System.CommandLine;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The option that names a user's space-time code.</summary>
internal sealed class CodeOption(Command command, string description)
{
    public const string ForSending = "A space-time code of your own, in place of --scheme; or the name of a shipped one, such as golden.";
    public const string ForReceiving = "The sender's own space-time code. Default: the one that a recording holds.";

    private UserCode? _code;

    public Option<string?> Option { get; } = command.Text("--code", "FILE.toml", description);

    /// <summary>The file is read once, since it may be a pipe.</summary>
    public UserCode? Load(ParseResult parsed) => _code ??= parsed.GetValue(Option) is string path ? CodeFile.Load(path) : null;
}
