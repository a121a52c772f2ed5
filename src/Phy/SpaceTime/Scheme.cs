namespace Uwb.Sdr.Phy;

/// <summary>A way to spread a payload over antennas, symbols and tones. The values are those sent in the header.</summary>
public enum Scheme
{
    /// <summary>The differential Alamouti code: two antennas and no training.</summary>
    Dstfc = 3,
}
