using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;
using Uwb.Sdr.Pipeline.Stages;

namespace Uwb.Sdr.Pipeline.Link;

/// <summary>
/// A Linux TUN interface, whose datagrams are bare IP packets. It is made if it does not exist, and then lasts until it is
/// closed.
/// </summary>
internal sealed partial class TunPort : IDatagramPort
{
    public const int MaxNameLength = 15;

    // From linux/if_tun.h: TUNSETIFF, and IFF_TUN | IFF_NO_PI, which follows the name in a struct ifreq.
    private const uint SetInterface = 0x400454CA;
    private const short BarePackets = 0x1001;

    // The size of a struct ifreq, and poll's POLLIN.
    private const int RequestBytes = 40;
    private const int Readable = 1;

    // Between looks at the cancellation token.
    private const int PollMilliseconds = 100;

    private readonly SafeFileHandle _device;
    private readonly string _name;

    /// <exception cref="IOException">The interface cannot be had; the message says why.</exception>
    public TunPort(string name)
    {
        string advice = $"Run as root, or have root make it yours: ip tuntap add dev {name} mode tun user $USER";
        if (!OperatingSystem.IsLinux())
            throw new IOException("TUN interfaces need Linux; elsewhere, carry UDP.");
        try
        {
            _name = name;
            _device = File.OpenHandle("/dev/net/tun", FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"Cannot open the TUN device: {error.Message} {advice}", error);
        }

        Span<byte> request = stackalloc byte[RequestBytes];
        request.Clear();
        Encoding.ASCII.GetBytes(name, request[..MaxNameLength]);
        MemoryMarshal.Write(request[(MaxNameLength + 1)..], BarePackets);
        if (Control(Descriptor, SetInterface, request) == 0)
            return;
        string reason = Marshal.GetLastPInvokeErrorMessage();
        _device.Dispose();
        throw new IOException($"Cannot use {name} as a TUN interface: {reason}. {advice}");
    }

    public long Undelivered { get; private set; }

    private int Descriptor => (int)_device.DangerousGetHandle();

    public Task ListenAsync(Action<ReadOnlySpan<byte>> take, CancellationToken stop) => Together.OnOwnThread(() => Listen(take, stop));

    public void Send(ReadOnlySpan<byte> datagram)
    {
        if (Write(Descriptor, datagram, (nuint)datagram.Length) < 0)
            Undelivered++;
    }

    public void Dispose() => _device.Dispose();

    private void Listen(Action<ReadOnlySpan<byte>> take, CancellationToken stop)
    {
        byte[] buffer = new byte[DatagramQueue.MaxDatagram];
        while (!stop.IsCancellationRequested)
        {
            var wait = new PollRequest { Descriptor = Descriptor, Events = Readable };
            if (Poll(ref wait, 1, PollMilliseconds) <= 0)
                continue;
            int length = (int)Read(Descriptor, buffer, (nuint)buffer.Length);
            if (length < 0)
                throw new IOException($"The interface {_name} has gone: {Marshal.GetLastPInvokeErrorMessage()}.");
            take(buffer.AsSpan(0, length));
        }
    }

    [LibraryImport("libc", EntryPoint = "ioctl", SetLastError = true)]
    private static partial int Control(int descriptor, nuint request, Span<byte> argument);

    [LibraryImport("libc", EntryPoint = "poll")]
    private static partial int Poll(ref PollRequest request, nuint count, int milliseconds);

    [LibraryImport("libc", EntryPoint = "read", SetLastError = true)]
    private static partial nint Read(int descriptor, Span<byte> buffer, nuint count);

    [LibraryImport("libc", EntryPoint = "write")]
    private static partial nint Write(int descriptor, ReadOnlySpan<byte> buffer, nuint count);

    private struct PollRequest
    {
        public int Descriptor;
        public short Events, Happened;
    }
}
