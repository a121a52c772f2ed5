namespace Uwb.Sdr.Phy;

/// <summary>The receiver's own choices. The transmitter need not know them.</summary>
public sealed record DecoderOptions
{
    /// <summary>Give the Viterbi decoder only the sign of each payload bit, as the papers do. It costs about 2 dB.</summary>
    public bool HardDecisions { get; init; }
}
