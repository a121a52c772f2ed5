using Uwb.Sdr.Phy.Samples;

namespace Uwb.Sdr.Pipeline.Stretches;

/// <summary>Where the workers get their stretches and samples. It is all that differs between a stream and a file.</summary>
internal interface ISampleSupply
{
    SampleLayout Layout { get; }

    /// <summary>Waits until the next stretch has its first samples; null after the last. One thread calls it at a time.</summary>
    Stretch? Next();

    /// <summary>Opens one worker's way to the samples.</summary>
    IWindowFeed OpenFeed(SampleWindow window);
}

/// <summary>Keeps a worker's <see cref="SampleWindow"/> over the samples that it needs.</summary>
internal interface IWindowFeed : IDisposable
{
    /// <summary>Empties the window for a stretch.</summary>
    void Begin(Stretch stretch);

    /// <summary>Moves the window on to a sample, or to the end of the run.</summary>
    /// <param name="keepFrom">No sample before this one will be read again.</param>
    /// <param name="needed">The sample that the window must reach.</param>
    /// <param name="mayWait">Whether to wait for samples that have not arrived.</param>
    /// <returns>False if it would have had to wait.</returns>
    bool Slide(long keepFrom, long needed, bool mayWait);

    /// <summary>Lets go of the stretch's samples.</summary>
    void End();
}
