namespace Uwb.Sdr.Radio;

/// <summary>What a recording does not say about itself. Each value given overrides its metadata.</summary>
public sealed record ReplayOptions
{
    /// <summary>The time-frequency code. Without it or metadata: 1 at oversample 4, else 5.</summary>
    public int? Tfc { get; init; }

    /// <summary>
    /// Without it or metadata: the multiple of the band rate that the sample rate is, else 4 when hopping and 1 when not.
    /// </summary>
    public int? Oversample { get; init; }

    /// <summary>Without it or metadata: the band rate times the oversampling.</summary>
    public double? SampleRateHz { get; init; }

    /// <summary>The transmitter's band rate. The samples are resampled unless their rate is 1, 2 or 4 times this.</summary>
    public double? BandRateHz { get; init; }

    /// <summary>The SigMF datatype of a raw file whose extension does not give it.</summary>
    public string? Datatype { get; init; }

    /// <summary>The datatype of raw samples if neither <see cref="Datatype"/> nor their file's name gives one.</summary>
    public string? FallbackDatatype { get; init; }

    /// <summary>The sample rate if neither <see cref="SampleRateHz"/> nor the recording gives one.</summary>
    public double? FallbackSampleRateHz { get; init; }

    /// <summary>The channels interleaved in each file. A raw file has 1 unless this says more.</summary>
    public int? Channels { get; init; }

    /// <summary>Exchange I and Q, for a recorder that stores them the other way round.</summary>
    public bool SwapIq { get; init; }

    /// <summary>How far above the recording's centre the signal lies. It is moved down by this much.</summary>
    public double ShiftHz { get; init; }
}
