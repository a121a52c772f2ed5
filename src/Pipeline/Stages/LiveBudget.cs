using System.Diagnostics;

namespace Uwb.Sdr.Pipeline.Stages;

/// <summary>
/// Whether there is time for costly work: whitening, another try at a frame, a round of iteration. A stream that can wait sets no limit.
/// On a live one such work stops while the receiver is a little behind, long before any buffer is full; and while the whole process
/// is so busy that the radio's own threads might wait.
/// </summary>
/// <param name="cores">The processor's.</param>
/// <param name="clock">The time in seconds, and the processor time that the process has used.</param>
internal sealed class LiveBudget(int cores, Func<(double Now, double Used)> clock)
{
    private const double MaxLoad = 0.85;

    // Unused time is saved up to this much, for a burst of bad frames; and no more than this is owed.
    private const double MaxCreditSeconds = 0.05;

    private readonly Lock _lock = new();
    private double _lastTime, _lastCpuTime, _creditSeconds;
    private double _slackSeconds, _maxSlackSeconds, _deadline;
    private long _notes, _notesSeen;

    public static LiveBudget ForThisProcess() =>
        new(Environment.ProcessorCount, () => (Stopwatch.GetElapsedTime(0).TotalSeconds, UsedSeconds));

    // Compiling happens once, and is no sign of a lasting load.
    private static double UsedSeconds => (Environment.CpuUsage.TotalTime - System.Runtime.JitInfo.GetCompilationTime()).TotalSeconds;

    /// <summary>Notes how much further the receiver could comfortably fall behind when a block was read.</summary>
    public void Note(double slackSeconds)
    {
        lock (_lock)
        {
            _slackSeconds = slackSeconds;
            _maxSlackSeconds = Math.Max(_maxSlackSeconds, slackSeconds);
            _notes++;
        }
    }

    public bool HasTime()
    {
        lock (_lock)
        {
            if (_notes == 0)
                return true;

            (double now, double cpuTime) = clock();
            double allowedSeconds = MaxLoad * cores * (now - _lastTime);
            double spentSeconds = cpuTime - _lastCpuTime;
            _creditSeconds = Math.Clamp(_creditSeconds + allowedSeconds - spentSeconds, -MaxCreditSeconds, MaxCreditSeconds);
            _lastTime = now;
            _lastCpuTime = cpuTime;
            return now < Deadline(now) && _creditSeconds > 0;
        }
    }

    /// <summary>
    /// The time by which the slack is overdrawn, against half of the most that there was. At 1 a radio's buffer is three
    /// quarters full.
    /// </summary>
    public double Lateness()
    {
        lock (_lock)
        {
            if (_notes == 0)
                return double.NegativeInfinity;

            double now = clock().Now;
            return (now - Deadline(now)) / Math.Max(_maxSlackSeconds / 2, double.Epsilon);
        }
    }

    // While the workers hold the source up, no block is read, and the last one's slack runs out.
    private double Deadline(double now)
    {
        if (_notes != _notesSeen)
            _deadline = now + _slackSeconds;
        _notesSeen = _notes;
        return _deadline;
    }
}
