using System.Buffers.Binary;

namespace Uwb.Sdr.Pipeline.Link;

/// <summary>What one node knows of the other's frames and segments.</summary>
/// <param name="Session">The session that this is about; 0 before any has been heard.</param>
/// <param name="Heard">The number of the latest frame whose header was read.</param>
/// <param name="SnrDb">The recent SNR of those frames.</param>
/// <param name="Expected">The first segment that is missing.</param>
/// <param name="Held">A bit for each segment from that one on, lowest first: set if it has arrived.</param>
internal readonly record struct LinkFeedback(uint Session, uint Heard, double SnrDb, uint Expected, ReadOnlyMemory<byte> Held);

/// <summary>The payload of a link frame. docs/link.md has its layout.</summary>
/// <param name="Session">Drawn when the sender starts, so that a restart can be told.</param>
/// <param name="Polls">Whether it asks for feedback in a frame of the slowest rate.</param>
/// <param name="Oldest">The first segment that the sender still holds.</param>
/// <param name="Feedback">On the other direction.</param>
/// <param name="Sequence">The segment's number.</param>
/// <param name="Segment">Empty in a frame that only polls or answers.</param>
internal readonly record struct LinkPacket(uint Session, bool Polls, uint Oldest, LinkFeedback Feedback, uint Sequence, ReadOnlyMemory<byte> Segment)
{
    /// <summary>How many segments may be under way.</summary>
    public const int Window = 1024;

    public const int MaxOverhead = FixedBytes + Window / 8;

    private const int Version = 1, FixedBytes = 28;

    /// <summary>Null if the bytes are no packet of this version.</summary>
    public static LinkPacket? Read(ReadOnlyMemory<byte> payload)
    {
        ReadOnlySpan<byte> bytes = payload.Span;
        if (bytes.Length < FixedBytes || (bytes[0] & 15) != Version || bytes[1] > Window / 8 || FixedBytes + bytes[1] > bytes.Length)
            return null;
        uint Word(int index) => BinaryPrimitives.ReadUInt32LittleEndian(payload.Span[(4 * index)..]);
        var feedback = new LinkFeedback(Word(4), Word(5), BinaryPrimitives.ReadInt16LittleEndian(bytes[2..]) / 10.0, Word(6), payload.Slice(FixedBytes, bytes[1]));
        return new LinkPacket(Word(1), (bytes[0] & 16) != 0, Word(2), feedback, Word(3), payload[(FixedBytes + bytes[1])..]);
    }

    public byte[] ToBytes()
    {
        byte[] bytes = new byte[FixedBytes + Feedback.Held.Length + Segment.Length];
        (bytes[0], bytes[1]) = ((byte)(Version | (Polls ? 16 : 0)), (byte)Feedback.Held.Length);
        BinaryPrimitives.WriteInt16LittleEndian(bytes.AsSpan(2), (short)Math.Round(10 * Feedback.SnrDb));
        ReadOnlySpan<uint> words = [Session, Oldest, Sequence, Feedback.Session, Feedback.Heard, Feedback.Expected];
        for (int i = 0; i < words.Length; i++)
            BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(4 + 4 * i), words[i]);
        Feedback.Held.CopyTo(bytes.AsMemory(FixedBytes));
        Segment.CopyTo(bytes.AsMemory(FixedBytes + Feedback.Held.Length));
        return bytes;
    }
}
