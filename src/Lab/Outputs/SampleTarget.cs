namespace Uwb.Sdr.Lab.Outputs;

/// <summary>Where samples are to be written.</summary>
/// <param name="Path">The place as the user named it.</param>
/// <param name="Pipe">That place opened, if it is no plain file.</param>
/// <param name="Datatype">The SigMF datatype to write.</param>
internal sealed record SampleTarget(string Path, Stream? Pipe, string Datatype);
