// The Radio project compiles this file too, so that it and the emulator share these facts without depending on Phy.
#if RADIO
namespace Uwb.Sdr.Radio.Air;
#else
namespace Uwb.Sdr.Phy.Format;
#endif

/// <summary>The constants of the air interface. Sizes are in samples at the band rate.</summary>
internal static class Numerology
{
    public const int FftSize = 128;
    public const int ZeroPad = 37;

    /// <summary>The time one symbol takes with its padding: one slot.</summary>
    public const int SlotSamples = FftSize + ZeroPad;

    public const int DataTones = 100;
    public const int PilotTones = 12;
    public const int UsedTones = 122;

    /// <summary>The data symbols over which bits are interleaved. A payload fills whole groups.</summary>
    public const int GroupSymbols = 6;

    /// <summary>The bands of a band group, over which a time-frequency code hops.</summary>
    public const int Bands = 3;

    public const int MaxAntennas = 4;
    public const double StandardBandRateHz = 528e6;

    /// <summary>Mean power of a frame, summed over the antennas: 15 dB below full scale.</summary>
    public const double TransmitPower = 1.0 / 32;

    /// <summary>Whether a time-frequency code leaves its band.</summary>
    public static bool Hops(int tfc) => tfc is < 5 or > 7;
}
