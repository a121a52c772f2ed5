namespace Uwb.Sdr.Lab.Experiments;

/// <summary>One paper's experiments, or the like.</summary>
/// <param name="Name">For the command line and the files.</param>
/// <param name="Title">What it is about.</param>
/// <param name="Method">How it is measured, and what had to be chosen.</param>
/// <param name="Run">Declares its curves, figures and claims.</param>
internal sealed record Experiment(string Name, string Title, string Method, Action<Study> Run);
