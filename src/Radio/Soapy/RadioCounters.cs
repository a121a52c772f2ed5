namespace Uwb.Sdr.Radio;

/// <summary>What has gone wrong on a radio's streams. Any thread may read it.</summary>
public sealed class RadioCounters
{
    internal RadioCounters()
    {
    }

    /// <summary>Breaks in the received stream: overflows, and gaps that only the timestamps showed.</summary>
    public long Overflows { get; internal set; }

    /// <summary>Received samples thrown away because the reader was too far behind.</summary>
    public long SamplesDropped { get; internal set; }

    /// <summary>Times that the transmitter ran out of samples.</summary>
    public long Underflows { get; internal set; }

    /// <summary>Bursts that reached the radio after their time.</summary>
    public long LateBursts { get; internal set; }

    /// <summary>Transmitted I and Q values that were cut back to full scale.</summary>
    public long Clipped { get; internal set; }
}
