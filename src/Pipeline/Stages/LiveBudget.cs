using System.Diagnostics;

namespace Uwb.Sdr.Pipeline;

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
    private double _lastTime, _lastCpuTime, _creditSeconds, _slackSeconds, _deadline;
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

            // While the workers hold the source up, no block is read, and the last one's slack runs out.
            if (_notes != _notesSeen)
                _deadline = now + _slackSeconds;
            _notesSeen = _notes;
            return now < _deadline && _creditSeconds > 0;
        }
    }
}
