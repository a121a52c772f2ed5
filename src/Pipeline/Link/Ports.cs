namespace Uwb.Sdr.Pipeline;

/// <summary>The ports at which datagrams enter and leave a link. They are one and the same on a TUN interface, or if only one is given.</summary>
internal sealed record Ports(IDatagramPort In, IDatagramPort Out) : IDisposable
{
    public long Undelivered => In.Undelivered + (Out == In ? 0 : Out.Undelivered);

    /// <summary>Offers a node what arrives at either port, until stopped. What comes back from the destination is a reply.</summary>
    public Task[] Feed(LinkNode node, CancellationToken stop)
    {
        Task inward = In.ListenAsync(datagram => node.Offer(datagram), stop);
        return Out == In ? [inward] : [inward, Out.ListenAsync(datagram => node.Offer(datagram, isReply: true), stop)];
    }

    /// <summary>Sends a reply to whoever last sent a datagram in. False if nobody has.</summary>
    public bool TryReply(ReadOnlySpan<byte> datagram)
    {
        if (In is not UdpPort { HasSender: true })
            return false;
        In.Send(datagram);
        return true;
    }

    public void Dispose()
    {
        In.Dispose();
        Out.Dispose();
    }
}
