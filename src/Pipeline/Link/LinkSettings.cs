using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Pipeline;

/// <summary>One node of a link.</summary>
/// <param name="Address">Its own.</param>
/// <param name="Peer">The only address that it sends to and listens to.</param>
/// <param name="Waveform">Of its frames.</param>
/// <param name="Modes">One mode, or one for each of the standard's rates to adapt among.</param>
internal sealed record LinkSettings(byte Address, byte Peer, Waveform Waveform, IReadOnlyList<LinkMode> Modes)
{
    public const int MinSegment = 16, MaxSegment = FrameHeader.MaxLength - LinkPacket.MaxOverhead;

    /// <summary>The bytes of datagrams in a frame, with two more for each piece.</summary>
    public int SegmentLength { get; init; } = 1024;

    public long QueueBytes { get; init; } = 4 << 20;

    /// <summary>Not 0. By default it is drawn afresh, which is how the peer tells a restart.</summary>
    public uint? Session { get; init; }
}

/// <summary>What a node has done so far.</summary>
internal sealed record LinkCounters
{
    public long DatagramsOffered { get; set; }

    /// <summary>Those offered that the queue had no room for.</summary>
    public long DatagramsDropped { get; set; }

    public long DatagramsDelivered { get; set; }

    public long BytesDelivered { get; set; }

    /// <inheritdoc cref="ReceiveWindow.Broken"/>
    public long DatagramsBroken { get; set; }

    /// <summary>Waiting, or sent and not yet acknowledged.</summary>
    public long QueuedBytes { get; set; }

    public long SegmentsSent { get; set; }

    public long SegmentsLost { get; set; }

    public long PeerRestarts { get; set; }

    /// <summary>Whether the peer has lately said that it hears this node.</summary>
    public bool IsUp { get; set; }

    public double RateMbps { get; set; }

    /// <summary>At which the peer hears this node.</summary>
    public double SnrDb { get; set; } = double.NaN;

    public double RoundTripSeconds { get; set; } = double.NaN;
}
