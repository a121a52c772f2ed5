namespace Uwb.Sdr.Lab.Outputs;

/// <summary>Where samples are to be written.</summary>
/// <param name="Path">The place as the user named it.</param>
/// <param name="Pipe">That place opened, if it is no plain file.</param>
/// <param name="Datatype">The SigMF datatype to write.</param>
internal sealed record SampleTarget(string Path, Stream? Pipe, string Datatype)
{
    /// <summary>The user's code that a radio is expected to hear, for its recording to keep.</summary>
    public string? CodeText { get; init; }
}
