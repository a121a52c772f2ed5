using System.Net;
using System.Net.Sockets;

namespace Uwb.Sdr.Pipeline.Link;

/// <summary>
/// A UDP socket that listens at an address and answers its latest sender, or that talks with one destination and hears
/// nobody else.
/// </summary>
internal sealed class UdpPort : IDatagramPort
{
    private const int BufferBytes = 4 << 20;

    private readonly Socket _socket;
    private readonly bool _listens;
    private volatile EndPoint? _latestSender;
    private long _undelivered;

    /// <exception cref="IOException">The address cannot be used; the message says why.</exception>
    public UdpPort(IPEndPoint address, bool listens)
    {
        _listens = listens;
        try
        {
            _socket = new Socket(address.AddressFamily, SocketType.Dgram, ProtocolType.Udp)
            {
                Blocking = false,
                ReceiveBufferSize = BufferBytes,
                SendBufferSize = BufferBytes,
            };
            if (listens)
                _socket.Bind(address);
            else
                _socket.Connect(address);
        }
        catch (SocketException error)
        {
            _socket?.Dispose();
            throw new IOException($"Cannot {(listens ? "listen at" : "send to")} {address}: {error.Message}.", error);
        }
    }

    public EndPoint Address => _socket.LocalEndPoint!;

    /// <summary>Whether anyone has sent to it.</summary>
    public bool HasSender => _latestSender is not null;

    public long Undelivered => Interlocked.Read(ref _undelivered);

    public async Task ListenAsync(Action<ReadOnlySpan<byte>> take, CancellationToken stop)
    {
        byte[] buffer = new byte[DatagramQueue.MaxDatagram];
        while (!stop.IsCancellationRequested)
        {
            try
            {
                SocketReceiveFromResult received = await _socket.ReceiveFromAsync(buffer, Address, stop).ConfigureAwait(false);
                _latestSender = received.RemoteEndPoint;
                take(buffer.AsSpan(0, received.ReceivedBytes));
            }
            catch (SocketException error) when (IsAboutAnEarlierSend(error))
            {
                Interlocked.Increment(ref _undelivered);
            }
            catch (OperationCanceledException)
            {
            }
        }
    }

    public void Send(ReadOnlySpan<byte> datagram)
    {
        if (!TrySend(datagram, again: true))
            Interlocked.Increment(ref _undelivered);
    }

    public void Dispose() => _socket.Dispose();

    private static bool IsAboutAnEarlierSend(SocketException error) => error.SocketErrorCode
        is SocketError.ConnectionRefused or SocketError.ConnectionReset or SocketError.HostUnreachable or SocketError.NetworkUnreachable;

    private bool TrySend(ReadOnlySpan<byte> datagram, bool again)
    {
        try
        {
            if (!_listens)
                return _socket.Send(datagram) >= 0;
            return _latestSender is { } sender && _socket.SendTo(datagram, sender) >= 0;
        }
        catch (SocketException error)
        {
            if (!again || !IsAboutAnEarlierSend(error) || !TrySend(datagram, again: false))
                return false;
            Interlocked.Increment(ref _undelivered);
            return true;
        }
    }
}
