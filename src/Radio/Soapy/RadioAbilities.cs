using Uwb.Sdr.Radio.Soapy;

namespace Uwb.Sdr.Radio;

/// <summary>What one direction of a device offers, going by its first channel.</summary>
public sealed class RadioAbilities
{
    internal RadioAbilities(int channels, SoapyChannel first)
    {
        Channels = channels;
        FrequencyHz = [.. first.FrequencyRanges.Select(Ends)];
        SampleRateHz = [.. first.SampleRateRanges.Select(Ends)];
        GainDb = Ends(first.GainRange);
        Antennas = first.Antennas;
    }

    /// <summary>The number of channels.</summary>
    public int Channels { get; }

    /// <summary>The carriers that it tunes to. Empty if the driver does not say.</summary>
    public IReadOnlyList<(double Min, double Max)> FrequencyHz { get; }

    /// <summary>Its sample rates. A single rate is a range whose ends are equal.</summary>
    public IReadOnlyList<(double Min, double Max)> SampleRateHz { get; }

    /// <summary>Its overall gain, on the driver's own scale.</summary>
    public (double Min, double Max) GainDb { get; }

    /// <summary>The driver's names for its ports.</summary>
    public IReadOnlyList<string> Antennas { get; }

    private static (double Min, double Max) Ends(ValueRange range) => (range.Minimum, range.Maximum);
}
