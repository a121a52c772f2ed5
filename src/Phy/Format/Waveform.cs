using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Phy;

/// <summary>What both ends must agree on beforehand: the hop pattern and the sampling of the stream.</summary>
public sealed record Waveform
{
    /// <summary>Every time-frequency code repeats after six slots.</summary>
    internal const int HopPeriod = 6;

    private static readonly string[] Codes =
        ["123123", "132132", "112233", "113322", "111111", "222222", "333333", "121212", "131313", "232323"];

    // Two bits for each slot of the period.
    private readonly int _bands;

    /// <summary>Describes a stream.</summary>
    /// <param name="tfc">The time-frequency code, 1 to 10. Codes 5 to 7 stay in one band; the others hop.</param>
    /// <param name="oversample">Stream samples per band sample: 1, 2 or 4. By default 4 when hopping, else 1.</param>
    /// <param name="sampleRateHz">The stream's sample rate. By default 528 MS/s times the oversampling.</param>
    /// <exception cref="ArgumentException">A value is out of range, or a hopping code is not oversampled by 4.</exception>
    public Waveform(int tfc = 1, int? oversample = null, double? sampleRateHz = null)
    {
        if (tfc is < 1 or > 10)
            throw new ArgumentException($"TFC {tfc} does not exist; use 1 to 10.");
        Tfc = tfc;
        Hops = Numerology.Hops(tfc);
        _bands = Codes[tfc - 1].Select((band, slot) => (band - '1') << (2 * slot)).Sum();
        Oversample = oversample ?? (Hops ? 4 : 1);
        if (Oversample is not (1 or 2 or 4))
            throw new ArgumentException($"Oversampling by {Oversample} is not supported; use 1, 2 or 4.");
        if (Hops && Oversample != 4)
        {
            throw new ArgumentException($"TFC {tfc} hops over bands that lie side by side in the stream, so it needs oversample 4; "
                + "TFC 5, 6 and 7 allow 1, 2 or 4.");
        }

        SampleRateHz = sampleRateHz ?? Numerology.StandardBandRateHz * Oversample;
        if (!double.IsFinite(SampleRateHz) || SampleRateHz <= 0)
            throw new ArgumentException("The sample rate must be a positive number of samples per second.");
    }

    /// <summary>The time-frequency code.</summary>
    public int Tfc { get; }

    /// <summary>Stream samples per band sample.</summary>
    public int Oversample { get; }

    /// <summary>The stream's sample rate.</summary>
    public double SampleRateHz { get; }

    /// <summary>Stream samples in one symbol with its zero padding.</summary>
    public int SamplesPerSymbol => Numerology.SlotSamples * Oversample;

    /// <summary>Whether the code leaves its band.</summary>
    public bool Hops { get; }

    /// <summary>The distance between neighbouring tones.</summary>
    public double ToneSpacingHz => BandRateHz / Numerology.FftSize;

    internal double BandRateHz => SampleRateHz / Oversample;

    /// <summary>The band of a frame's slot within its group: 0, 1 or 2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal int Band(int slot) => (_bands >> (2 * (int)((uint)slot % HopPeriod))) & 0b11;

    /// <summary>How many band rates above the stream's centre a band lies.</summary>
    internal int BandOffset(int band) => Hops ? band - 1 : 0;

    internal bool Visits(int band) => Codes[Tfc - 1].Contains((char)('1' + band));

    /// <summary>How many of every six slots lie in a band: the same for all the bands in use.</summary>
    internal int VisitsPerPeriod(int band) => Codes[Tfc - 1].AsSpan().Count((char)('1' + band));
}
