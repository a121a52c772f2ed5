using Uwb.Sdr.Lab.Simulation;

namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>
/// Measures points on several threads. Batches finish in any order but are counted in order, frame by frame, so the counts do not
/// depend on the number of threads, and a point can stop after any frame and go on from there later.
/// </summary>
/// <param name="settings">The curve.</param>
/// <param name="threads">How many work at once.</param>
/// <param name="firstFrame">Where a shard begins among the frames of the whole sweep.</param>
internal sealed class SweepRunner(SweepSettings settings, int threads, long firstFrame = 0)
{
    private readonly LinkSimulator?[] _simulators = new LinkSimulator?[threads];

    /// <summary>
    /// Goes on from <paramref name="start"/> until the rule is met or the token is cancelled, and returns the counts by
    /// then.
    /// </summary>
    /// <param name="snrDb">The point.</param>
    /// <param name="start">What was counted earlier.</param>
    /// <param name="rule">When to stop.</param>
    /// <param name="progress">Told of each new total, by one thread at a time.</param>
    /// <param name="stop">Ends the point early.</param>
    public async Task<ErrorCounts> MeasureAsync(
        double snrDb, ErrorCounts start, StopRule rule, Action<ErrorCounts>? progress, CancellationToken stop)
    {
        var tally = new Tally(firstFrame, start, rule, progress);
        Task Start(int thread) => Task.Factory.StartNew(
            () => Work(thread, snrDb, tally, stop), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        await Task.WhenAll(Enumerable.Range(0, threads).Select(Start)).ConfigureAwait(false);
        return tally.Counts;
    }

    private void Work(int thread, double snrDb, Tally tally, CancellationToken stop)
    {
        try
        {
            while (!stop.IsCancellationRequested && tally.NextBatch() is long batch)
            {
                _simulators[thread] ??= LinkSimulator.Create(settings);
                tally.Add(batch, _simulators[thread]!.Run(snrDb, batch));
            }
        }
        catch
        {
            tally.Abandon();
            throw;
        }
    }

    private sealed class Tally(long first, ErrorCounts start, StopRule rule, Action<ErrorCounts>? progress)
    {
        private const int Batch = LinkSimulator.BatchFrames;

        private readonly Dictionary<long, FrameOutcome[]> _waiting = [];
        private readonly Lock _lock = new();
        private long _next = (first + start.Frames) / Batch;
        private bool _abandoned;

        public ErrorCounts Counts { get; private set; } = start;

        public long? NextBatch()
        {
            lock (_lock)
            {
                bool isAllHandedOut = _next * Batch >= first + rule.MaxFrames;
                if (_abandoned || rule.IsMet(Counts) || isAllHandedOut)
                    return null;
                return _next++;
            }
        }

        public void Add(long batch, FrameOutcome[] outcomes)
        {
            lock (_lock)
            {
                _waiting[batch] = outcomes;
                while (_waiting.Remove((first + Counts.Frames) / Batch, out FrameOutcome[]? next))
                {
                    for (long frame = (first + Counts.Frames) % Batch; frame < Batch && !rule.IsMet(Counts); frame++)
                        Counts += next[frame];
                }

                progress?.Invoke(Counts);
            }
        }

        public void Abandon()
        {
            lock (_lock)
                _abandoned = true;
        }
    }
}
