using System.CommandLine;
using System.Net;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Cli;

/// <summary>The options that say where a link's traffic comes from and goes.</summary>
internal sealed class PortOptions(Command command)
{
    private const string Allowed = "an IP address and a port, such as 127.0.0.1:5000 or [::1]:5000";

    private readonly Option<IPEndPoint?> _in = command.Parsed("--udp-in", "ADDR:PORT", "Send the datagrams that arrive here. Anyone who can reach this address can use the link.", Allowed, Parse);
    private readonly Option<IPEndPoint?> _out = command.Parsed("--udp-out", "ADDR:PORT", "Pass the peer's datagrams on to here.", Allowed, text => Parse(text) is { Port: > 0 } address ? address : null);
    private readonly Option<string?> _tun = command.Parsed("--tun", "NAME", "Carry the IP packets of this TUN interface, on Linux.", $"up to {TunPort.MaxNameLength} letters, digits, - and _, such as uwb0",
        text => text.Length is > 0 and <= TunPort.MaxNameLength && text[0] != '-' && text.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_') ? text : null);

    public bool IsTun(ParseResult parsed) => parsed.Has(_tun);

    public Ports Open(ParseResult parsed, bool emulated)
    {
        parsed.Exclude(_tun, _in, _out);
        (IPEndPoint? source, IPEndPoint? destination) = (parsed.GetValue(_in), parsed.GetValue(_out));
        if (emulated ? source is null || destination is null : source is null && destination is null && !IsTun(parsed))
            throw new UsageException(emulated ? "--emulate needs --udp-in ADDR:PORT and --udp-out ADDR:PORT; --tun needs a radio." : "link needs --tun NAME, or --udp-in ADDR:PORT, --udp-out ADDR:PORT or both.");
        if (source is not null && source.Port == destination?.Port && (source.Equals(destination) || (IsAny(source.Address) && IPAddress.IsLoopback(destination.Address))))
            throw new UsageException("--udp-out leads back into --udp-in, so each datagram would go round for ever.");

        IDatagramPort first = parsed.GetValue(_tun) is string name ? new TunPort(name) : new UdpPort(source ?? destination!, listens: source is not null);
        try
        {
            return new Ports(first, source is null || destination is null ? first : new UdpPort(destination, listens: false));
        }
        catch
        {
            first.Dispose();
            throw;
        }
    }

    private static bool IsAny(IPAddress address) => address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);

    private static IPEndPoint? Parse(string text) =>
        IPEndPoint.TryParse(text.Replace("localhost:", "127.0.0.1:", StringComparison.OrdinalIgnoreCase), out IPEndPoint? address)
        && text.EndsWith($":{address.Port}", StringComparison.Ordinal) ? address : null;
}
