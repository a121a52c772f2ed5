namespace Uwb.Sdr.Pipeline.Link;

/// <summary>Where a link's datagrams come from and go on this computer.</summary>
internal interface IDatagramPort : IDisposable
{
    /// <summary>Datagrams that <see cref="Send"/> could not hand on.</summary>
    long Undelivered { get; }

    /// <summary>Passes on each datagram that arrives, until stopped.</summary>
    Task ListenAsync(Action<ReadOnlySpan<byte>> take, CancellationToken stop);

    /// <summary>Never waits, and never throws.</summary>
    void Send(ReadOnlySpan<byte> datagram);
}
