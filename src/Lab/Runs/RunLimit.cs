namespace Uwb.Sdr.Lab.Runs;

/// <summary>Ends a reception early.</summary>
/// <param name="Seconds">After this much of the stream.</param>
/// <param name="Frames">After this many good frames.</param>
internal readonly record struct RunLimit(double? Seconds, long? Frames);
