using System.Diagnostics;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>
/// The time that iterative decoding may take. A stream that can wait sets no limit. On a live one, rounds leave a core free for the radio,
/// and stop whenever the receiver has fallen a little behind, long before any buffer is full.
/// </summary>
/// <param name="cores">The processor's.</param>
/// <param name="clock">The time in <see cref="Stopwatch"/> ticks.</param>
internal sealed class LiveBudget(int cores, Func<long> clock) : IRoundBudget
{
    // Unused time is saved up to this much, for a burst of bad frames.
    private const double MostSavedSeconds = 0.1;

    private readonly Lock _lock = new();
    private readonly double _share = Math.Max(cores - 1, 0.5);
    private long _deadline = long.MaxValue, _earnedAt;
    private double _savedTicks;

    /// <summary>Notes how much longer the stream could wait when this block was read.</summary>
    public void Note(SampleBlock block)
    {
        if (block.SlackSeconds is double slack)
            Volatile.Write(ref _deadline, clock() + (long)(slack * Stopwatch.Frequency));
    }

    public long? TryBegin()
    {
        long now = clock(), deadline = Volatile.Read(ref _deadline);
        lock (_lock)
        {
            (_savedTicks, _earnedAt) = (Math.Min(_savedTicks + _share * (now - _earnedAt), MostSavedSeconds * Stopwatch.Frequency), now);
            return deadline == long.MaxValue || (now < deadline && _savedTicks > 0) ? now : null;
        }
    }

    public void End(long ticket)
    {
        lock (_lock)
            _savedTicks -= clock() - ticket;
    }
}
