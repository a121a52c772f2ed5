namespace Uwb.Sdr.Loopback;

/// <summary>The propagation between each pair of antennas.</summary>
public enum ChannelModel
{
    /// <summary>One path of unit gain.</summary>
    Awgn,

    /// <summary>IEEE 802.15.3a: line of sight, 0 to 4 m.</summary>
    Cm1,

    /// <summary>IEEE 802.15.3a: no line of sight, 0 to 4 m.</summary>
    Cm2,

    /// <summary>IEEE 802.15.3a: no line of sight, 4 to 10 m.</summary>
    Cm3,

    /// <summary>IEEE 802.15.3a: extreme multipath, 25 ns of RMS delay spread.</summary>
    Cm4,

    /// <summary>Rayleigh taps of equal power, one band sample apart.</summary>
    Rayleigh,
}
