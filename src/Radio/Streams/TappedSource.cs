namespace Uwb.Sdr.Radio.Streams;

/// <summary>Passes a source's blocks on, after showing each to someone who may measure or change it. The tap sees only floats.</summary>
internal sealed class TappedSource(ISampleSource source, Action<SampleBlock> tap) : IInt16Source
{
    public StreamInfo Info => source.Info;

    public double? Int16FullScale { get; private init; }

    /// <summary>For a tap that only reads, and takes blocks of either kind: 16-bit samples pass as they are.</summary>
    public static TappedSource Watching(ISampleSource source, Action<SampleBlock> tap) =>
        new(source, tap) { Int16FullScale = IInt16Source.FullScaleOf(source) };

    /// <summary>Holds a source back to its own sample rate.</summary>
    public static TappedSource InRealTime(ISampleSource source, CancellationToken stop)
    {
        var clock = new System.Diagnostics.Stopwatch();
        long samples = 0;
        return Watching(source, block =>
        {
            clock.Start();
            samples += block.Count;
            TimeSpan early = TimeSpan.FromSeconds(samples / source.Info.SampleRateHz) - clock.Elapsed;
            if (early.TotalMilliseconds >= 1)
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
