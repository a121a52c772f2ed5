namespace Uwb.Sdr.Phy;

/// <summary>The constellation on each data tone. The values are those sent in the header.</summary>
public enum Modulation
{
    /// <summary>One bit a tone.</summary>
    Bpsk = 0,

    /// <summary>Two bits a tone.</summary>
    Qpsk = 1,

    /// <summary>Three bits a tone, at constant amplitude.</summary>
    Psk8 = 2,

    /// <summary>Four bits a tone.</summary>
    Qam16 = 3,

    /// <summary>Dual-carrier modulation: four bits shared by two tones that are 50 apart.</summary>
    Dcm = 4,
}
