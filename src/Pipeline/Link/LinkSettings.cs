using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Pipeline.Link;

/// <summary>One node of a link.</summary>
/// <param name="Address">Its own.</param>
/// <param name="Peer">The only address that it sends to and listens to.</param>
/// <param name="Waveform">Of its frames.</param>
/// <param name="Modes">One mode, or a <see cref="RateLadder"/> to adapt among.</param>
internal sealed record LinkSettings(byte Address, byte Peer, Waveform Waveform, IReadOnlyList<LinkMode> Modes)
{
    public const int MinSegment = 16, MaxSegment = FrameHeader.MaxLength - LinkPacket.MaxOverhead;
    public const long DefaultQueueBytes = 4 << 20;

    /// <summary>The bytes of datagrams in a frame, with two more for each piece.</summary>
    public int SegmentLength { get; init; } = 1024;

    public long QueueBytes { get; init; } = DefaultQueueBytes;

    /// <summary>Not 0. By default it is drawn afresh, which is how the peer tells a restart.</summary>
    public uint? Session { get; init; }
}
