using System.Buffers.Binary;

namespace Uwb.Sdr.Pipeline;

/// <summary>
/// Datagrams waiting to be sent, which leave as segments. A segment is a run of pieces, each after two bytes that hold its length
/// and whether it begins and ends its datagram. So small datagrams share a segment, and a large one spans many.
/// </summary>
internal sealed class DatagramQueue(long maxBytes)
{
    public const int MaxDatagram = 65_535, PieceHeader = 2, LengthMask = 0x0FFF, Begins = 0x4000, Ends = 0x8000;

    // What a datagram counts for beside its bytes, so that empty ones cannot queue without bound.
    private const int Bookkeeping = 64;

    private readonly Queue<byte[]> _waiting = new();
    private int _taken;

    /// <summary>Those not yet taken.</summary>
    public long Bytes { get; private set; }

    public bool IsEmpty => _waiting.Count == 0;

    /// <summary>False if there is no room. An empty queue always has room.</summary>
    public bool TryAdd(ReadOnlySpan<byte> datagram)
    {
        if (datagram.Length > MaxDatagram || (!IsEmpty && Bytes + datagram.Length + Bookkeeping * (_waiting.Count + 1L) > maxBytes))
            return false;
        _waiting.Enqueue(datagram.ToArray());
        Bytes += datagram.Length;
        return true;
    }

    public byte[] TakeSegment(int maxLength)
    {
        Span<byte> segment = stackalloc byte[maxLength];
        int length = 0;
        while (length + PieceHeader < maxLength && _waiting.TryPeek(out byte[]? datagram))
        {
            int piece = Math.Min(datagram.Length - _taken, maxLength - length - PieceHeader);
            bool ends = _taken + piece == datagram.Length;
            BinaryPrimitives.WriteUInt16LittleEndian(segment[length..], (ushort)(piece | (_taken == 0 ? Begins : 0) | (ends ? Ends : 0)));
            datagram.AsSpan(_taken, piece).CopyTo(segment[(length + PieceHeader)..]);
            (length, _taken, Bytes) = (length + PieceHeader + piece, ends ? 0 : _taken + piece, Bytes - piece);
            if (ends)
                _waiting.Dequeue();
        }

        return segment[..length].ToArray();
    }
}
