using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>Joins Radio's description of a stream to Phy's.</summary>
public static class StreamInfoExtensions
{
    /// <summary>The hop pattern and sampling of a stream.</summary>
    /// <exception cref="ArgumentException">They do not suit each other.</exception>
    public static Waveform ToWaveform(this StreamInfo info) => new(info.Tfc, info.Oversample, info.SampleRateHz);

    /// <summary>A stream of so many channels, at the standard's carrier for a band group.</summary>
    /// <exception cref="ArgumentException">The group does not exist, or lacks a band that the waveform visits.</exception>
    public static StreamInfo ToStream(this Waveform waveform, int channels, int bandGroup = 1) =>
        new(channels, waveform.SampleRateHz, waveform.Tfc, waveform.Oversample, BandPlan.StreamCenterHz(bandGroup, waveform));
}
