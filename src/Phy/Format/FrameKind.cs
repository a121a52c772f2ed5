using Uwb.Sdr.Phy.Framing;

namespace Uwb.Sdr.Phy.Format;

/// <summary>What a payload is for.</summary>
internal enum FrameKind
{
    /// <summary>Part of a byte stream. The service field is the length of every frame but the last, or 0 if not stated.</summary>
    Stream,

    /// <summary>A packet of the two-way link. The service field holds the source and destination addresses.</summary>
    Link,

    /// <summary>
    /// Part of a file. The service field is the transfer's identity, and the last frame carries a <see cref="FileSummary"/>.
    /// </summary>
    File,
}
