namespace Uwb.Sdr.Phy.Estimation;

/// <summary>
/// The gain on each data tone from all the transmit antennas together to one receive antenna, for a transmitter at its
/// usual level.
/// </summary>
internal sealed record ToneResponse(int Band, int Antenna, Complex[] Gains);
