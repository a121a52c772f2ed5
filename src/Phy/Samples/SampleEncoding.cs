namespace Uwb.Sdr.Phy.Samples;

/// <summary>How received samples lie in memory. Every form is counted in 32-bit words: a float, or a 16-bit I and Q.</summary>
internal enum SampleEncoding
{
    /// <summary>A plane for each antenna, of I and Q as floats.</summary>
    Float,

    /// <summary>A plane for each antenna, of I and Q as 16-bit integers, as radios give them.</summary>
    Int16,

    /// <summary>One plane of 16-bit samples in which the antennas take turns, as files hold them.</summary>
    Int16Interleaved,
}
