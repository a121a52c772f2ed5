using System.Buffers.Binary;

namespace Uwb.Sdr.Pipeline.Link;

/// <summary>
/// Datagrams waiting to be sent, which leave as segments. A segment is a run of pieces, each after two bytes that hold its length,
/// whether it begins and ends its datagram, and whether that is a reply. So small datagrams share a segment, and a large one spans many.
/// </summary>
internal sealed class DatagramQueue(long maxBytes)
{
    public const int MaxDatagram = 65_535;

    // The bytes of a piece's header, and its fields.
    public const int PieceHeader = 2;
    public const int LengthMask = 0x0FFF, Reply = 0x2000, Begins = 0x4000, Ends = 0x8000;

    // What a datagram counts for beside its bytes, so that empty ones cannot queue without bound.
    private const int Bookkeeping = 64;

    private readonly Queue<(byte[] Bytes, bool IsReply)> _waiting = new();
    private int _taken;

    /// <summary>Those not yet taken.</summary>
    public long Bytes { get; private set; }

    public bool IsEmpty => _waiting.Count == 0;

    /// <summary>False if there is no room. An empty queue always has room.</summary>
    public bool TryAdd(ReadOnlySpan<byte> datagram, bool isReply = false)
    {
        long bytesAfter = Bytes + datagram.Length + Bookkeeping * (_waiting.Count + 1L);
        if (datagram.Length > MaxDatagram || (!IsEmpty && bytesAfter > maxBytes))
            return false;
        _waiting.Enqueue((datagram.ToArray(), isReply));
        Bytes += datagram.Length;
        return true;
    }

    public byte[] TakeSegment(int maxLength)
    {
        Span<byte> segment = stackalloc byte[maxLength];
        int length = 0;
        while (length + PieceHeader < maxLength && !IsEmpty)
        {
            (byte[] datagram, bool isReply) = _waiting.Peek();
            int piece = Math.Min(datagram.Length - _taken, maxLength - length - PieceHeader);
            bool ends = _taken + piece == datagram.Length;
            int header = piece;
            header |= isReply ? Reply : 0;
            header |= _taken == 0 ? Begins : 0;
            header |= ends ? Ends : 0;
            BinaryPrimitives.WriteUInt16LittleEndian(segment[length..], (ushort)header);
            datagram.AsSpan(_taken, piece).CopyTo(segment[(length + PieceHeader)..]);
            length += PieceHeader + piece;
            Bytes -= piece;
            _taken = ends ? 0 : _taken + piece;
            if (ends)
                _waiting.Dequeue();
        }

        return segment[..length].ToArray();
    }
}
