using System.CommandLine;
using System.Net;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The options that say where a link's traffic comes from and goes.</summary>
internal sealed class PortOptions(Command command)
{
    private const string Allowed = "an IP address and a port, such as 127.0.0.1:5000 or [::1]:5000";

    private readonly Option<IPEndPoint?> _in = command.Parsed("--udp-in", "ADDR:PORT",
        "Send the datagrams that arrive here. Anyone who can reach this address can use the link.", Allowed, Parse);
    private readonly Option<IPEndPoint?> _out = command.Parsed("--udp-out", "ADDR:PORT",
        "Pass the peer's datagrams on to here.", Allowed, text => Parse(text) is { Port: > 0 } address ? address : null);
    private readonly Option<string?> _tun = command.Text("--tun", "NAME", "Carry the IP packets of this TUN interface, on Linux.");

    public bool IsTun(ParseResult parsed) => parsed.Has(_tun);

    public LinkPorts Open(ParseResult parsed, bool emulated)
    {
        parsed.Exclude(_tun, _in, _out);
        IPEndPoint? source = parsed.GetValue(_in);
        IPEndPoint? destination = parsed.GetValue(_out);
        if (emulated && (source is null || destination is null))
            throw new UsageException("--emulate needs --udp-in ADDR:PORT and --udp-out ADDR:PORT; --tun needs a radio.");
        if (parsed.GetValue(_tun) is string name)
            return UsageException.Blame(_tun.Name, () => LinkPorts.Tun(name));
        if (source is null && destination is null)
            throw new UsageException("link needs --tun NAME, or --udp-in ADDR:PORT, --udp-out ADDR:PORT or both.");
        return UsageException.Blame("--udp-out and --udp-in", () => LinkPorts.Udp(source, destination));
    }

    private static IPEndPoint? Parse(string text)
    {
        string numeric = text.Replace("localhost:", "127.0.0.1:", StringComparison.OrdinalIgnoreCase);
        if (!IPEndPoint.TryParse(numeric, out IPEndPoint? address))
            return null;
        bool statesPort = text.EndsWith($":{address.Port}", StringComparison.Ordinal);
        return statesPort ? address : null;
    }
}
