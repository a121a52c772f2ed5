namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>One of several consecutive runs of frames that together are a sweep's.</summary>
/// <param name="Number">Which, from 1.</param>
/// <param name="Count">How many there are.</param>
/// <param name="SweepFrames">The frames of them all, at each point.</param>
internal readonly record struct Shard(int Number, int Count, long SweepFrames)
{
    public bool IsValid => Number >= 1 && Number <= Count && Count <= SweepFrames;

    public long FirstFrame => Boundary(Number - 1);

    public long Frames => Boundary(Number) - FirstFrame;

    public override string ToString() => $"{Number}/{Count}";

    private long Boundary(int shards) => (long)((Int128)SweepFrames * shards / Count);
}
