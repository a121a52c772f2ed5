namespace Uwb.Sdr.Pipeline;

/// <summary>What a node of a link had done when it was asked.</summary>
public sealed record LinkCounters
{
    internal LinkCounters()
    {
    }

    /// <summary>Datagrams given to it to send.</summary>
    public long DatagramsOffered { get; internal set; }

    /// <summary>Those offered that the queue had no room for.</summary>
    public long DatagramsDropped { get; internal set; }

    /// <summary>Datagrams that arrived from the peer.</summary>
    public long DatagramsDelivered { get; internal set; }

    /// <summary>The bytes in those.</summary>
    public long BytesDelivered { get; internal set; }

    /// <summary>Datagrams that were half across when the peer restarted.</summary>
    public long DatagramsBroken { get; internal set; }

    /// <summary>Bytes waiting, or sent and not yet acknowledged.</summary>
    public long QueuedBytes { get; internal set; }

    /// <summary>Frames sent with data, repeats included.</summary>
    public long SegmentsSent { get; internal set; }

    /// <summary>Those that the peer reported lost.</summary>
    public long SegmentsLost { get; internal set; }

    /// <summary>How often the peer has started afresh.</summary>
    public long PeerRestarts { get; internal set; }

    /// <summary>Whether the peer has lately said that it hears this node.</summary>
    public bool IsUp { get; internal set; }

    /// <summary>The nominal rate in use.</summary>
    public double RateMbps { get; internal set; }

    /// <summary>The SNR at which the peer hears this node. NaN until it has answered.</summary>
    public double SnrDb { get; internal set; } = double.NaN;

    /// <summary>The smoothed round trip. NaN until there has been one.</summary>
    public double RoundTripSeconds { get; internal set; } = double.NaN;
}
