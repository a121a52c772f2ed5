using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>Joins Radio's description of a stream to Phy's.</summary>
internal static class StreamInfoExtensions
{
    public static Waveform ToWaveform(this StreamInfo info) => new(info.Tfc, info.Oversample, info.SampleRateHz);

    public static StreamInfo ToStream(this Waveform waveform, int channels, int bandGroup = 1) =>
        new(channels, waveform.SampleRateHz, waveform.Tfc, waveform.Oversample, BandPlan.StreamCenterHz(bandGroup, waveform));
}
