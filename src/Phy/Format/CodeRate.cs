namespace Uwb.Sdr.Phy;

/// <summary>The rate of the convolutional code. The values are those sent in the header.</summary>
public enum CodeRate
{
    /// <summary>The mother code, rate 1/3.</summary>
    OneThird = 0,

    /// <summary>Punctured to rate 1/2.</summary>
    Half = 1,

    /// <summary>Punctured to rate 5/8.</summary>
    FiveEighths = 2,

    /// <summary>Punctured to rate 3/4.</summary>
    ThreeQuarters = 3,

    /// <summary>No error correction.</summary>
    None = 4,
}
