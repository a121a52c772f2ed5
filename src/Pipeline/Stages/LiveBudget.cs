using System.Diagnostics;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>
/// Whether there is time for another round of iterative decoding. A stream that can wait sets no limit. On a live one, rounds stop while
/// the receiver is a little behind, long before any buffer is full; and while the whole process is so busy that the radio's own threads might wait.
/// </summary>
/// <param name="cores">The processor's.</param>
/// <param name="clock">The time in seconds, and the processor time that the process has used.</param>
internal sealed class LiveBudget(int cores, Func<(double Now, double Used)> clock)
{
    private const double MostLoad = 0.65;

    // Unused time is saved up to this much, for a burst of bad frames; and no more than this is owed.
    private const double MostSavedSeconds = 0.05;

    private readonly Lock _lock = new();
    private (double Now, double Used) _last;
    private double _saved, _slack, _deadline;
    private long _notes, _notesSeen;

    public static LiveBudget ForThisProcess() =>
        new(Environment.ProcessorCount, () => (Stopwatch.GetElapsedTime(0).TotalSeconds, Environment.CpuUsage.TotalTime.TotalSeconds));

    /// <summary>Notes how much longer the stream could wait when this block was read.</summary>
    public void Note(SampleBlock block)
    {
        if (block.SlackSeconds is not double slack)
            return;
        lock (_lock)
            (_slack, _notes) = (slack, _notes + 1);
    }

    public bool HasTime()
    {
        lock (_lock)
        {
            if (_notes == 0)
                return true;
            (double now, double used) = clock();
            (_saved, _last) = (Math.Clamp(_saved + MostLoad * cores * (now - _last.Now) - (used - _last.Used), -MostSavedSeconds, MostSavedSeconds), (now, used));

            // While the decoders hold the synchroniser up, no block is read, and the last one's slack runs out.
            (_deadline, _notesSeen) = (_notes == _notesSeen ? _deadline : now + _slack, _notes);
            return now < _deadline && _saved > 0;
        }
    }
}
