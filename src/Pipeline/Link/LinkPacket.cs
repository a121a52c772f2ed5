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
internal readonly record struct LinkPacket(
    uint Session, bool Polls, uint Oldest, LinkFeedback Feedback, uint Sequence, ReadOnlyMemory<byte> Segment)
{
    /// <summary>How many segments may be under way.</summary>
    public const int Window = 1024;

    public const int MaxOverhead = FixedBytes + MaxHeldBytes;

    private const int FixedBytes = 28, MaxHeldBytes = Window / 8;

    // The first byte has the version and two flags. The second is the length of the feedback's bitmap.
    private const int Version = 1, VersionMask = 0x0F, PollFlag = 0x10, LdpcFlag = 0x20;

    // Where the other fixed fields lie. The SNR has 16 bits, and the rest 32.
    private const int SnrAt = 2, SessionAt = 4, OldestAt = 8, SequenceAt = 12, PeerSessionAt = 16, HeardAt = 20, ExpectedAt = 24;
    private const double SnrStepsPerDb = 10;

    /// <summary>Whether its sender can decode LDPC frames. The first release could not.</summary>
    public bool DecodesLdpc { get; init; } = true;

    /// <summary>Null if the bytes are no packet of this version.</summary>
    public static LinkPacket? Read(ReadOnlyMemory<byte> payload)
    {
        ReadOnlySpan<byte> bytes = payload.Span;
        if (bytes.Length < FixedBytes || (bytes[0] & VersionMask) != Version)
            return null;
        int heldBytes = bytes[1];
        if (heldBytes > MaxHeldBytes || FixedBytes + heldBytes > bytes.Length)
            return null;

        uint Word(int at) => BinaryPrimitives.ReadUInt32LittleEndian(payload.Span[at..]);
        bool polls = (bytes[0] & PollFlag) != 0;
        double snrDb = BinaryPrimitives.ReadInt16LittleEndian(bytes[SnrAt..]) / SnrStepsPerDb;
        var feedback = new LinkFeedback(Word(PeerSessionAt), Word(HeardAt), snrDb, Word(ExpectedAt), payload.Slice(FixedBytes, heldBytes));
        return new LinkPacket(Word(SessionAt), polls, Word(OldestAt), feedback, Word(SequenceAt), payload[(FixedBytes + heldBytes)..])
        {
            DecodesLdpc = (bytes[0] & LdpcFlag) != 0,
        };
    }

    public byte[] ToBytes()
    {
        byte[] bytes = new byte[FixedBytes + Feedback.Held.Length + Segment.Length];
        void PutWord(int at, uint word) => BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(at), word);
        bytes[0] = (byte)(Version | (Polls ? PollFlag : 0));
        if (DecodesLdpc)
            bytes[0] |= LdpcFlag;
        bytes[1] = (byte)Feedback.Held.Length;
        BinaryPrimitives.WriteInt16LittleEndian(bytes.AsSpan(SnrAt), (short)Math.Round(SnrStepsPerDb * Feedback.SnrDb));
        PutWord(SessionAt, Session);
        PutWord(OldestAt, Oldest);
        PutWord(SequenceAt, Sequence);
        PutWord(PeerSessionAt, Feedback.Session);
        PutWord(HeardAt, Feedback.Heard);
        PutWord(ExpectedAt, Feedback.Expected);
        Feedback.Held.CopyTo(bytes.AsMemory(FixedBytes));
        Segment.CopyTo(bytes.AsMemory(FixedBytes + Feedback.Held.Length));
        return bytes;
    }
}
