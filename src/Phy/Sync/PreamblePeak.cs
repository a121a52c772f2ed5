using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>A peak of the detector: the position at which a preamble may start, and the metric there.</summary>
internal readonly record struct PreamblePeak(long Start, Complex Metric)
{
    // Noise never repeats this much of its power, and a preamble that does has a header far above its threshold.
    private const double StrongShare = 0.3;

    public bool IsStrong => Metric.Power() > StrongShare * StrongShare;
}
