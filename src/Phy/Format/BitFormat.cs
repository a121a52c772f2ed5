namespace Uwb.Sdr.Phy.Format;

/// <summary>How a payload's bits become points: all of a mode but its space-time code.</summary>
internal readonly record struct BitFormat(Modulation Modulation, CodeRate CodeRate, Fec Fec, Spreading Spreading = Spreading.None);
