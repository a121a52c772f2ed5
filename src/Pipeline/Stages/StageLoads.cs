using System.Collections.Concurrent;
using System.Diagnostics;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline.Stages;

/// <summary>The time that each stage has been busy, summed over its threads. Any thread may add to it or read it.</summary>
internal sealed class StageLoads
{
    /// <summary>The workers up to each header, with their reading of a file.</summary>
    public const string Synchronising = "synchronise";

    /// <summary>The workers on the payloads.</summary>
    public const string Decoding = "decode";

    /// <summary>What only one thread can do: handing the source's blocks on, and merging the frames.</summary>
    public const string Serial = "hand on and merge";

    private readonly ConcurrentDictionary<string, Meter> _meters = new();

    public IEnumerable<(string Name, double Seconds)> Busy =>
        _meters.OrderBy(pair => pair.Value.Order).Select(pair => (pair.Key, pair.Value.Seconds));

    public Meter this[string stage] => _meters.GetOrAdd(stage, _ => new Meter(_meters.Count));

    internal sealed class Meter(int order)
    {
        private long _ticks;

        public int Order => order;

        public double Seconds => (double)Volatile.Read(ref _ticks) / Stopwatch.Frequency;

        public void Add(long ticks) => Interlocked.Add(ref _ticks, ticks);

        /// <summary>Adds the time since a timestamp, and returns the present one.</summary>
        public long AddSince(long timestamp)
        {
            long now = Stopwatch.GetTimestamp();
            Add(now - timestamp);
            return now;
        }

        /// <summary>A source whose reads count as this stage's work.</summary>
        public ISampleSource Timing(ISampleSource source) => new TimedSource(source, this);
    }

    private sealed class TimedSource(ISampleSource source, Meter meter) : ISampleSource
    {
        public StreamInfo Info => source.Info;

        public bool Read(SampleBlock block, CancellationToken cancellationToken)
        {
            long start = Stopwatch.GetTimestamp();
            bool more = source.Read(block, cancellationToken);
            meter.AddSince(start);
            return more;
        }
    }
}
