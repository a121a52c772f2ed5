using Uwb.Sdr.Lab.Simulation;

namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>A point ends after this many frames or this many frame errors, whichever comes first.</summary>
internal readonly record struct StopRule(long MaxFrames, long FrameErrors = long.MaxValue)
{
    public bool IsMet(ErrorCounts counts) => counts.Frames >= MaxFrames || counts.FrameErrors >= FrameErrors;
}
