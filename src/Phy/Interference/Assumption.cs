namespace Uwb.Sdr.Phy.Interference;

/// <summary>
/// What the cleaner takes the interference for. Against bursts it learns from the loudest blocks and nulls deeply, which
/// bends the signal's own channel. Against a steady source it learns from the ordinary blocks and leaves alone whatever
/// is no stronger than the signal.
/// </summary>
internal enum Assumption
{
    /// <summary>Bursts if some blocks are much louder than most, and otherwise steady.</summary>
    Likeliest,

    /// <summary>The other of the two.</summary>
    Other,
}
