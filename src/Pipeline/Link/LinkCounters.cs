namespace Uwb.Sdr.Pipeline;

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
