namespace Uwb.Sdr.Pipeline;

/// <summary>The ports at which datagrams enter and leave a link. They are one and the same on a TUN interface, or if only one is given.</summary>
internal sealed record Ports(IDatagramPort In, IDatagramPort Out) : IDisposable
{
    public long Undelivered => In.Undelivered + (Out == In ? 0 : Out.Undelivered);

    public void Dispose()
    {
        In.Dispose();
        Out.Dispose();
    }
}
