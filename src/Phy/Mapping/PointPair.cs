using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Mapping;

/// <summary>The matched-filter outputs of two points that interfere: z₁ = g₁·s₁ + c·s₂ + noise and z₂ = c*·s₁ + g₂·s₂ + noise.</summary>
internal readonly ref struct PointPair(ComplexRow first, ComplexRow second, RealRow firstGain, RealRow secondGain, ComplexRow coupling)
{
    public ComplexRow First { get; } = first;

    public ComplexRow Second { get; } = second;

    public RealRow FirstGain { get; } = firstGain;

    public RealRow SecondGain { get; } = secondGain;

    public ComplexRow Coupling { get; } = coupling;
}
