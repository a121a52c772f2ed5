namespace Uwb.Sdr.Radio;

/// <summary>Passes a source's blocks on, after showing each to someone who may measure or change it.</summary>
internal sealed class TappedSource(ISampleSource source, Action<SampleBlock> tap) : ISampleSource
{
    public StreamInfo Info => source.Info;

    /// <summary>Holds a source back to its own sample rate.</summary>
    public static TappedSource InRealTime(ISampleSource source, CancellationToken stop)
    {
        var clock = new System.Diagnostics.Stopwatch();
        long samples = 0;
        return new TappedSource(source, block =>
        {
            clock.Start();
            samples += block.Count;
            if (TimeSpan.FromSeconds(samples / source.Info.SampleRateHz) - clock.Elapsed is { TotalMilliseconds: >= 1 } early)
                stop.WaitHandle.WaitOne(early);
        });
    }

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        if (!source.Read(block, cancellationToken))
            return false;
        tap(block);
        return true;
    }
}
