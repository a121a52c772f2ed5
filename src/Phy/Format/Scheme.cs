namespace Uwb.Sdr.Phy;

/// <summary>A way to spread a payload over antennas, symbols and tones. The values are those sent in the header.</summary>
public enum Scheme
{
    /// <summary>One antenna, coherent.</summary>
    Siso = 0,

    /// <summary>One antenna, differential from symbol to symbol.</summary>
    Dsiso = 1,

    /// <summary>The Alamouti code: two antennas, coherent.</summary>
    Stfc = 2,

    /// <summary>The differential Alamouti code: two antennas and no training.</summary>
    Dstfc = 3,

    /// <summary>The orthogonal code for four antennas, at rate 3/4.</summary>
    Ostfc4 = 4,

    /// <summary>The same, differential.</summary>
    Dostfc4 = 5,

    /// <summary>The quasi-orthogonal code for four antennas, at full rate and half diversity.</summary>
    Qostfc4 = 6,

    /// <summary>The same with half its points rotated, for full diversity.</summary>
    Rqostfc4 = 7,

    /// <summary>The rate-one space-frequency code: two or four antennas, precoded across tones.</summary>
    Sfbc = 8,

    /// <summary>Differential from tone to tone, with cyclic group codes: one to four antennas.</summary>
    Fdiff = 9,

    /// <summary>Cyclic delay diversity: one stream from two to four antennas.</summary>
    Cdd = 10,

    /// <summary>Spatial multiplexing: two streams at twice the rate, into two or more antennas.</summary>
    Blast = 11,
}
