using Uwb.Sdr.Radio.Files;
using static System.FormattableString;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>
/// Finds lost samples from the <c>rx_time</c> of each segment. Only some of those times come from the radio. When another tag starts a
/// segment the sink repeats the last time, and when a segment is full it adds that segment's length to it. So only a time that is
/// neither is trusted, and it is compared with the last one that was.
/// </summary>
internal sealed class GnuRadioClock(FileExtent file, GnuRadioHeader first)
{
    // A longer step is a clock being set, as from GPS.
    private const double MaxGapSeconds = 86400;
    private const double MaxLostItems = 1L << 50;

    private GnuRadioHeader _previous = first, _trusted = first;
    private double _itemsSinceTrusted, _lostItems;

    // Whether the times may be the sink's own, and have never yet agreed with the rate.
    private bool _mayBeDecimated = first.Time == default;

    /// <summary>The items lost before a segment, given the bytes of the one before.</summary>
    public long LostBefore(GnuRadioHeader header, long previousBytes)
    {
        GnuRadioHeader previous = _previous;
        double previousItems = (double)previousBytes / previous.Items.Bytes;
        _previous = header;
        _itemsSinceTrusted += previousItems;
        if (header.RateHz != previous.RateHz)
            return Restart(header, Invariant($"changes its rate to {header.RateHz} S/s, but all of it is read at the first"));
        if (header.RateHz is not double rateHz || header.Time == previous.Time)
            return 0;

        double stepItems = SecondsBetween(previous, header) * rateHz;
        if (Math.Abs(stepItems - previousItems) < 0.5)
        {
            _mayBeDecimated = false;
            return 0;
        }

        if (Decimation(stepItems / previousItems) is double factor)
        {
            string advice = Invariant($"if it was decimated, give ReplayOptions.SampleRateHz {rateHz / factor}");
            return Restart(header, Invariant($"has times that suit 1/{factor} of its rx_rate; {advice}"));
        }

        _mayBeDecimated = false;
        double lost = Math.Round(SecondsBetween(_trusted, header) * rateHz - _itemsSinceTrusted);
        if (lost < 0 || lost > Math.Min(MaxGapSeconds * rateHz, MaxLostItems - _lostItems))
            return Restart(header, "has an rx_time that steps back, or on by more than a day; no samples are taken as lost there");
        Restart(header, null);
        _lostItems += lost;
        return (long)lost;
    }

    private static double SecondsBetween(GnuRadioHeader from, GnuRadioHeader to) =>
        (double)((Int128)to.Time.Seconds - from.Time.Seconds) + (to.Time.Fraction - from.Time.Fraction);

    // Without tags from a radio, the sink counts from zero and applies its relative rate to the times but not to rx_rate.
    private double? Decimation(double ratio) =>
        _mayBeDecimated && ratio is > 1.5 and < 1e4 && Math.Abs(ratio - Math.Round(ratio)) < 1e-9 ? Math.Round(ratio) : null;

    private long Restart(GnuRadioHeader header, string? warning)
    {
        if (warning is not null)
            file.Warn(warning);
        _trusted = header;
        _itemsSinceTrusted = 0;
        return 0;
    }
}
