using System.Diagnostics;
using Serilog;

namespace Uwb.Sdr.Radio;

/// <summary>
/// Works out how many samples were lost before each read. Timestamps give the exact number, also when the driver reports nothing.
/// Without them, a reported overflow counts as one sample: enough to mark the break.
/// </summary>
internal sealed class LossDetector(double sampleRateHz, RadioCounters counters)
{
    private const int StormOverflows = 20;
    private static readonly TimeSpan StormWindow = TimeSpan.FromSeconds(2), BetweenDiagnoses = TimeSpan.FromSeconds(30);

    private long? _stampNs;
    private long _sinceStamp, _stampedAt, _windowStart, _windowOverflows, _diagnosedAt;
    private bool _broken, _midPacket, _warnedOfClock;

    /// <summary>Notes that the driver reported a break.</summary>
    public void Break() => (_broken, _midPacket) = (true, false);

    /// <summary>The samples lost just before a read.</summary>
    public long Measure(int count, SampleMarks marks, long timeNs)
    {
        long lost = _broken ? 1 : 0;

        // The later pieces of a driver's packet come with the time of its first.
        if (marks.HasFlag(SampleMarks.HasTime) && !_midPacket)
        {
            if (_stampNs is long last)
                lost = FromTimestamps(timeNs - last) ?? lost;
            (_stampNs, _sinceStamp, _stampedAt) = (timeNs, 0, Stopwatch.GetTimestamp());
        }

        _sinceStamp += count;
        (_broken, _midPacket) = (marks.HasFlag(SampleMarks.EndAbrupt), marks.HasFlag(SampleMarks.MoreFragments));
        if (lost > 0)
            CountOverflow();
        return lost;
    }

    private long? FromTimestamps(long elapsedNs)
    {
        // Times are whole nanoseconds, so at the highest rates they are a sample or two coarse.
        long lost = (long)Math.Round(elapsedNs * 1e-9 * sampleRateHz) - _sinceStamp;
        if (Math.Abs(lost) <= (long)(2e-9 * sampleRateHz))
            return 0;
        if (lost > 0 && elapsedNs * 1e-9 < Stopwatch.GetElapsedTime(_stampedAt).TotalSeconds + 60)
            return lost;

        if (!_warnedOfClock)
            Log.Warning("The radio's timestamps do not advance with its samples, so lost samples cannot be counted; decoding goes on");
        _warnedOfClock = true;
        return null;
    }

    private void CountOverflow()
    {
        counters.Overflows++;
        if (Stopwatch.GetElapsedTime(_windowStart) > StormWindow)
            (_windowStart, _windowOverflows) = (Stopwatch.GetTimestamp(), 0);
        if (++_windowOverflows < StormOverflows || (_diagnosedAt != 0 && Stopwatch.GetElapsedTime(_diagnosedAt) < BetweenDiagnoses))
            return;
        _diagnosedAt = Stopwatch.GetTimestamp();
        Log.Warning("The radio overflows constantly, so few frames can arrive whole. Lower sample_rate, use fewer channels or a faster USB or network link; on a two-channel bladeRF, remove meta=meta");
    }
}
