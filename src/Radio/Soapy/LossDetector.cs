using System.Diagnostics;
using Serilog;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>
/// Works out how many samples were lost before each read. Timestamps give the exact number, also when the driver reports nothing.
/// Without them, a reported overflow counts as one sample: enough to mark the break.
/// </summary>
internal sealed class LossDetector(double sampleRateHz, RadioCounters counters)
{
    // So many overflows within one StormWindow raise a warning.
    private const int StormOverflows = 20;

    // No sample is captured after it arrives, give or take a fast oscillator.
    private const double MaxClockError = 1e-3, MaxLeadSeconds = 0.005;

    private static readonly TimeSpan StormWindow = TimeSpan.FromSeconds(2), BetweenDiagnoses = TimeSpan.FromSeconds(30);

    private long _startedAt = Stopwatch.GetTimestamp();
    private long? _firstStampNs;
    private long _stampNs, _sinceStamp;
    private long _windowStart, _windowOverflows, _diagnosedAt;
    private bool _broken, _midPacket, _distrustsStamps;

    /// <summary>Notes that the stream is about to be started, and forgets any break.</summary>
    public void Start()
    {
        if (_firstStampNs is null)
            _startedAt = Stopwatch.GetTimestamp();
        _broken = false;
    }

    /// <summary>Notes that the driver reported a break.</summary>
    public void Break()
    {
        _broken = true;
        _midPacket = false;
    }

    /// <summary>The samples lost just before a read.</summary>
    public long Measure(int count, SampleMarks marks, long timeNs)
    {
        long lost = _broken ? 1 : 0;

        // The later pieces of a driver's packet come with the time of its first.
        if (marks.HasFlag(SampleMarks.HasTime) && !_midPacket && !_distrustsStamps)
        {
            if (_firstStampNs is long firstNs)
                lost = FromTimestamps(timeNs, count, firstNs) ?? lost;
            _firstStampNs ??= timeNs;
            _stampNs = timeNs;
            _sinceStamp = 0;
        }

        _sinceStamp += count;
        _broken = marks.HasFlag(SampleMarks.EndAbrupt);
        _midPacket = marks.HasFlag(SampleMarks.MoreFragments);
        if (lost > 0)
            CountOverflow();
        return lost;
    }

    // A two-channel bladeRF's time stands still, and an RTL-SDR's may count bytes.
    private long? FromTimestamps(long timeNs, int count, long firstNs)
    {
        // Times are whole nanoseconds, so at the highest rates they are a sample or two coarse.
        long lost = (long)Math.Round((timeNs - _stampNs) * 1e-9 * sampleRateHz) - _sinceStamp;
        if (Math.Abs(lost) <= (long)(2e-9 * sampleRateHz))
            return 0;

        double radioSeconds = (timeNs - firstNs) * 1e-9 + count / sampleRateHz;
        double hostSeconds = Stopwatch.GetElapsedTime(_startedAt).TotalSeconds;
        if (lost > 0 && radioSeconds < hostSeconds * (1 + MaxClockError) + MaxLeadSeconds)
            return lost;

        // A restart may set a clock back, and it is good again from there.
        _distrustsStamps = !(lost < 0 && _broken);
        _firstStampNs = timeNs;
        if (_distrustsStamps)
            Log.Debug("The radio's timestamps do not follow its samples, so only the losses that it reports are counted");
        return null;
    }

    private void CountOverflow()
    {
        counters.Overflows++;
        if (Stopwatch.GetElapsedTime(_windowStart) > StormWindow)
        {
            _windowStart = Stopwatch.GetTimestamp();
            _windowOverflows = 0;
        }

        _windowOverflows++;
        bool warnedLately = _diagnosedAt != 0 && Stopwatch.GetElapsedTime(_diagnosedAt) < BetweenDiagnoses;
        if (_windowOverflows < StormOverflows || warnedLately)
            return;
        _diagnosedAt = Stopwatch.GetTimestamp();
        Warnings.Raise("The radio overflows constantly, so few frames can arrive whole. Lower sample_rate, use fewer channels "
            + "or a faster USB or network link; on a two-channel bladeRF, remove meta=meta");
    }
}
