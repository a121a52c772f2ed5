using System.CommandLine;
using Uwb.Sdr.Cli.Scope;
using Uwb.Sdr.Lab.Live;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The option that serves the live page.</summary>
internal sealed class ScopeOption
{
    private readonly Option<int?> _port;

    public ScopeOption(Command command, string remark = "")
    {
        _port = command.Integer("--scope", 0, ushort.MaxValue,
            $"Serve a live view on 127.0.0.1, at this port or at any that is free. {remark}".TrimEnd());
        _port.Arity = ArgumentArity.ZeroOrOne;
        _port.HelpName = "PORT";
    }

    public bool IsAsked(ParseResult parsed) => parsed.Has(_port);

    /// <summary>Null unless the user asked for it.</summary>
    public async Task<ScopeServer?> StartAsync(ParseResult parsed, StreamInfo received, EmulatorControls? controls = null) =>
        IsAsked(parsed) ? await ScopeServer.StartAsync(parsed.GetValue(_port) ?? 0, new ScopeFeed(received) { Controls = controls }) : null;
}
