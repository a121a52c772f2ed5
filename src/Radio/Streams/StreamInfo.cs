namespace Uwb.Sdr.Radio;

/// <summary>What a stream of samples is.</summary>
/// <param name="Channels">The number of antennas.</param>
/// <param name="SampleRateHz">Samples per second on each.</param>
/// <param name="Tfc">The time-frequency code of the frames in it, 1 to 10.</param>
/// <param name="Oversample">Stream samples per band sample: 1, 2 or 4.</param>
/// <param name="FrequencyHz">The radio frequency at its centre, if known.</param>
public sealed record StreamInfo(int Channels, double SampleRateHz, int Tfc, int Oversample, double? FrequencyHz = null)
{
    /// <summary>The TOML of the user's code that its frames are sent with, if any. A recording keeps it, so that it stands alone.</summary>
    public string? CodeText { get; init; }
}
