namespace Uwb.Sdr.Phy;

/// <summary>The stage at which a frame ended.</summary>
public enum FrameStatus
{
    /// <summary>The payload passed its CRC.</summary>
    Ok,

    /// <summary>A preamble was found, but the header failed its CRC.</summary>
    HeaderFailed,

    /// <summary>The header names a format that this version or this number of antennas cannot decode.</summary>
    Unsupported,

    /// <summary>
    /// The stream ended or lost samples, or another frame began, before this one was complete; or a live receiver had no time
    /// for it.
    /// </summary>
    Truncated,

    /// <summary>The payload failed its CRC.</summary>
    PayloadFailed,
}
