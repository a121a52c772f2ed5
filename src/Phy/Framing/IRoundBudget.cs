namespace Uwb.Sdr.Phy;

/// <summary>Decides whether there is time for another round of iterative decoding. Several decoders may ask at once.</summary>
internal interface IRoundBudget
{
    /// <summary>A ticket to give back after the round, or null if there is no time.</summary>
    long? TryBegin();

    void End(long ticket);
}
