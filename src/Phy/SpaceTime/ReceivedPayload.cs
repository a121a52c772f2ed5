namespace Uwb.Sdr.Phy;

/// <summary>A payload in the receiver, with what its decoder may know of the channel.</summary>
internal sealed class ReceivedPayload : Payload
{
    public int Antennas => Tones.Columns;

    /// <summary>The power of the noise on one tone, the same on every antenna.</summary>
    public float NoisePower { get; set; }

    public EvmMeter Evm { get; } = new();

    /// <summary>The matched filter's output z = g·s + noise for each data symbol of one block.</summary>
    public RowGrid Matched { get; } = new(Numerology.MaxAntennas);

    /// <summary>The gains g, in the real planes.</summary>
    public RowGrid Gains { get; } = new(Numerology.MaxAntennas);
}
