namespace Uwb.Sdr.Phy;

/// <summary>The outer code. The values are those sent in the header.</summary>
public enum Fec
{
    /// <summary>The standard's K = 7 convolutional code, at rate 1/3, 1/2, 5/8 or 3/4.</summary>
    Convolutional = 0,

    /// <summary>The LDPC codes of IEEE 802.11n, at rate 1/2, 2/3, 3/4 or 5/6.</summary>
    Ldpc = 1,
}
