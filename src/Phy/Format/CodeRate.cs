namespace Uwb.Sdr.Phy;

/// <summary>The rate of the outer code. The values are those sent in the header.</summary>
public enum CodeRate
{
    /// <summary>Rate 1/3, which only the convolutional code has.</summary>
    OneThird = 0,

    /// <summary>Rate 1/2.</summary>
    Half = 1,

    /// <summary>Rate 5/8, which only the convolutional code has.</summary>
    FiveEighths = 2,

    /// <summary>Rate 3/4.</summary>
    ThreeQuarters = 3,

    /// <summary>No error correction.</summary>
    None = 4,

    /// <summary>Rate 2/3. Only LDPC has it, so a mode with this rate uses LDPC.</summary>
    TwoThirds = 5,

    /// <summary>Rate 5/6. Only LDPC has it, so a mode with this rate uses LDPC.</summary>
    FiveSixths = 6,
}
