namespace Uwb.Sdr.Phy;

/// <summary>The sizes of one OFDM symbol, in samples at the band rate.</summary>
internal static class Numerology
{
    public const int FftSize = 128;
    public const int ZeroPad = 37;

    /// <summary>The time one symbol takes with its padding: one slot.</summary>
    public const int SlotSamples = FftSize + ZeroPad;

    public const int DataTones = 100;
    public const int PilotTones = 12;
    public const int UsedTones = 122;

    public const int MaxAntennas = 4;
    public const double StandardBandRateHz = 528e6;

    /// <summary>Mean power of a frame, summed over the antennas: 15 dB below full scale.</summary>
    public const double TransmitPower = 1.0 / 32;
}
