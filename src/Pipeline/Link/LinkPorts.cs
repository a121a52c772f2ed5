using System.Net;
using Uwb.Sdr.Pipeline.Link;

namespace Uwb.Sdr.Pipeline;

/// <summary>Where a link's datagrams enter and leave on this computer: UDP sockets, or a TUN interface.</summary>
public sealed class LinkPorts : IDisposable
{
    private LinkPorts(IDatagramPort inward, IDatagramPort outward)
    {
        In = inward;
        Out = outward;
    }

    /// <summary>Datagrams that crossed the link, but that this computer refused on the way out.</summary>
    public long Undelivered => In.Undelivered + (Out == In ? 0 : Out.Undelivered);

    internal IDatagramPort In { get; }

    /// <summary>The same as <see cref="In"/> on a TUN interface, or if only one address is given.</summary>
    internal IDatagramPort Out { get; }

    /// <summary>Opens UDP sockets. What comes back from the destination crosses the link to the peer's latest sender.</summary>
    /// <param name="listenAt">Datagrams that arrive here are sent. Anyone who can reach it can use the link.</param>
    /// <param name="destination">The peer's datagrams go here; without it, to the latest sender.</param>
    /// <exception cref="ArgumentException">Neither is given, or one leads into the other.</exception>
    /// <exception cref="IOException">An address cannot be used.</exception>
    public static LinkPorts Udp(IPEndPoint? listenAt, IPEndPoint? destination)
    {
        IPEndPoint address = listenAt ?? destination ?? throw new ArgumentException("Give listenAt, destination or both.");
        if (listenAt is not null && destination is not null && LeadsInto(destination, listenAt))
            throw new ArgumentException("The destination leads back into the listening address, so each datagram would go round for ever.");

        var first = new UdpPort(address, listens: listenAt is not null);
        if (listenAt is null || destination is null)
            return new LinkPorts(first, first);
        try
        {
            return new LinkPorts(first, new UdpPort(destination, listens: false));
        }
        catch
        {
            first.Dispose();
            throw;
        }
    }

    /// <summary>Opens a Linux TUN interface, whose datagrams are IP packets. It is made if it does not exist.</summary>
    /// <exception cref="ArgumentException">The name is not one that an interface can have.</exception>
    /// <exception cref="IOException">The interface cannot be had; the message says why.</exception>
    public static LinkPorts Tun(string name)
    {
        bool isName = name.Length is > 0 and <= TunPort.MaxNameLength && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_');
        if (!isName || name[0] == '-')
        {
            throw new ArgumentException(
                $"'{name}' is not an interface's name; use up to {TunPort.MaxNameLength} letters, digits, - and _, such as uwb0.");
        }

        var port = new TunPort(name);
        return new LinkPorts(port, port);
    }

    /// <summary>For example <c>UDP from 127.0.0.1:5000</c>.</summary>
    public override string ToString() => In is UdpPort udp ? $"UDP from {udp.Address}" : "IP";

    /// <inheritdoc/>
    public void Dispose()
    {
        In.Dispose();
        Out.Dispose();
    }

    /// <summary>Offers a node what arrives at either port, until stopped. What comes back from the destination is a reply.</summary>
    internal Task[] Feed(LinkNode node, CancellationToken stop)
    {
        Task inward = In.ListenAsync(datagram => node.Offer(datagram), stop);
        return Out == In ? [inward] : [inward, Out.ListenAsync(datagram => node.Offer(datagram, isReply: true), stop)];
    }

    /// <summary>Sends a reply to whoever last sent a datagram in. False if nobody has.</summary>
    internal bool TryReply(ReadOnlySpan<byte> datagram)
    {
        if (In is not UdpPort { HasSender: true })
            return false;
        In.Send(datagram);
        return true;
    }

    private static bool LeadsInto(IPEndPoint destination, IPEndPoint listenAt)
    {
        bool listensEverywhere = listenAt.Address.Equals(IPAddress.Any) || listenAt.Address.Equals(IPAddress.IPv6Any);
        bool reachesItself = listenAt.Equals(destination) || (listensEverywhere && IPAddress.IsLoopback(destination.Address));
        return listenAt.Port == destination.Port && reachesItself;
    }
}
