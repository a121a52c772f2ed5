namespace Uwb.Sdr.Lab;

/// <summary>Which receiver a sweep measures.</summary>
public enum ReceiverKind
{
    /// <summary>The papers' receiver: perfect timing, the true channel and the full overlap-add.</summary>
    Ideal,

    /// <summary>The real one, which gets samples and nothing else.</summary>
    Full,
}
