using Uwb.Sdr.Lab.Simulation;

namespace Uwb.Sdr.Lab;

/// <summary>The errors at one SNR.</summary>
public sealed class SweepPoint
{
    private readonly ErrorCounts _counts;

    internal SweepPoint(ErrorCounts counts) => _counts = counts;

    /// <summary>The frames sent.</summary>
    public long Frames => _counts.Frames;

    /// <summary>Those that were lost or wrong.</summary>
    public long FrameErrors => _counts.FrameErrors;

    /// <summary>The payload bits sent.</summary>
    public long Bits => _counts.Bits;

    /// <summary>Those that were wrong. A frame whose header was missed counts half of its bits.</summary>
    public long BitErrors => _counts.BitErrors;

    /// <summary>The bit error rate.</summary>
    public double Ber => _counts.Ber;

    /// <summary>Its 95% interval, with the frame as the unit.</summary>
    public (double Low, double High) BerInterval => _counts.BerInterval;

    /// <summary>The share of frames lost.</summary>
    public double Per => _counts.Per;

    /// <summary>Its 95% interval.</summary>
    public (double Low, double High) PerInterval => _counts.PerInterval;
}
