using System.Buffers.Binary;
using static Uwb.Sdr.Pipeline.Link.DatagramQueue;

namespace Uwb.Sdr.Pipeline.Link;

/// <summary>Puts segments back in order, and their pieces back together as datagrams, each delivered with whether it is a reply.</summary>
internal sealed class ReceiveWindow(Action<ReadOnlySpan<byte>, bool> deliver)
{
    private readonly ReadOnlyMemory<byte>[] _held = new ReadOnlyMemory<byte>[LinkPacket.Window];
    private readonly byte[] _datagram = new byte[MaxDatagram];

    // The bytes of the datagram under way, if its beginning was seen.
    private int? _filled;
    private int _span;

    public uint Expected { get; private set; }

    /// <summary>Datagrams of which only a part came, because one end restarted in the middle.</summary>
    public long Broken { get; private set; }

    /// <summary>Forgets what is held, and goes on from a segment.</summary>
    public void Restart(uint first)
    {
        Array.Clear(_held);
        Broken += _filled is null ? 0 : 1;
        Expected = first;
        _filled = null;
        _span = 0;
    }

    public void Add(uint sequence, ReadOnlyMemory<byte> segment)
    {
        if (sequence - Expected >= LinkPacket.Window)
            return;
        _held[sequence % LinkPacket.Window] = segment;
        _span = Math.Max(_span, (int)(sequence - Expected) + 1);
        while (!_held[Expected % LinkPacket.Window].IsEmpty)
        {
            Unpack(_held[Expected % LinkPacket.Window].Span);
            _held[Expected % LinkPacket.Window] = default;
            Expected++;
            _span--;
        }
    }

    /// <inheritdoc cref="LinkFeedback.Held"/>
    public byte[] Held()
    {
        byte[] bits = new byte[(_span + 7) / 8];
        for (int i = 0; i < _span; i++)
        {
            if (!_held[(Expected + i) % LinkPacket.Window].IsEmpty)
                bits[i / 8] |= (byte)(1 << (i % 8));
        }

        return bits;
    }

    private void Unpack(ReadOnlySpan<byte> segment)
    {
        while (segment.Length >= PieceHeader)
        {
            int header = BinaryPrimitives.ReadUInt16LittleEndian(segment);
            ReadOnlySpan<byte> piece = segment.Slice(PieceHeader, Math.Min(header & LengthMask, segment.Length - PieceHeader));
            segment = segment[(PieceHeader + piece.Length)..];
            if ((header & Begins) != 0)
                _filled = 0;
            if (_filled is int filled)
                _filled = piece.TryCopyTo(_datagram.AsSpan(filled)) ? filled + piece.Length : null;
            if ((header & Ends) == 0)
                continue;
            if (_filled is int length)
                deliver(_datagram.AsSpan(0, length), (header & Reply) != 0);
            else
                Broken++;
            _filled = null;
        }
    }
}
