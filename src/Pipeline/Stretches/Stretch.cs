namespace Uwb.Sdr.Pipeline.Stretches;

/// <summary>
/// One worker's piece of a stream. Lost samples break a stream into runs, and each run is cut on a fixed grid,
/// so the stretches are the same for a file and a stream, and on any number of cores.
/// </summary>
/// <param name="origin">The stream sample at which its run begins. Lost samples count.</param>
/// <param name="start">Its first sample within the run.</param>
/// <param name="end">The sample at which the next would start.</param>
internal class Stretch(long origin, long start, long end)
{
    /// <summary>
    /// Shorter stretches waste more at their borders, where a part of a frame is searched and a header read twice.
    /// Longer ones push a stream's samples out of the last cache before their worker comes to them.
    /// </summary>
    public const int DefaultSamples = 1 << 19;

    public long Origin => origin;

    public long Start => start;

    public long End => end;

    /// <summary>The samples that count as taken in once its frames are out; 0 if they were counted as they came.</summary>
    public long UncountedSamples { get; init; }
}
