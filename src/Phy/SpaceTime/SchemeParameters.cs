namespace Uwb.Sdr.Phy;

/// <summary>The choices that some schemes offer. Zero leaves a choice to the scheme.</summary>
public readonly record struct SchemeParameters
{
    /// <summary>The number of transmit antennas.</summary>
    public int Antennas { get; init; }

    internal int K { get; init; }

    internal int G { get; init; }

    internal int Variant { get; init; }

    internal SchemeParameters WithVariant(Scheme scheme, int variant) => this with { Variant = variant + 0 * (int)scheme };
}
