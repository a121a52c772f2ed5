namespace Uwb.Sdr.Phy;

/// <summary>The standard's eight rates, named by their Mbit/s at a band rate of 528 MS/s.</summary>
public enum DataRate
{
    /// <summary>QPSK, rate 1/3, spread in time and frequency.</summary>
    Mbps53,

    /// <summary>QPSK, rate 1/2, spread in time and frequency.</summary>
    Mbps80,

    /// <summary>QPSK, rate 1/3, spread in time.</summary>
    Mbps107,

    /// <summary>QPSK, rate 1/2, spread in time.</summary>
    Mbps160,

    /// <summary>QPSK, rate 5/8, spread in time.</summary>
    Mbps200,

    /// <summary>DCM, rate 1/2. Schemes that cannot carry DCM send QPSK, at the same bit rate.</summary>
    Mbps320,

    /// <summary>DCM or QPSK, rate 5/8.</summary>
    Mbps400,

    /// <summary>DCM or QPSK, rate 3/4.</summary>
    Mbps480,
}
