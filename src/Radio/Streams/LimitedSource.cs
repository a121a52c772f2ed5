namespace Uwb.Sdr.Radio.Streams;

/// <summary>Ends a stream early but cleanly, so that the frames already in a receiver still come out.</summary>
internal sealed class LimitedSource(ISampleSource source, long maxSamples, CancellationToken stop) : ISplittableSource, IInt16Source
{
    private long _samples;

    public StreamInfo Info => source.Info;

    public double? Int16FullScale => IInt16Source.FullScaleOf(source);

    public static LimitedSource ForSeconds(ISampleSource source, double? seconds, CancellationToken stop) =>
        new(source, seconds is double limit ? (long)Math.Round(limit * source.Info.SampleRateHz) : long.MaxValue, stop);

    public RandomAccessSamples? Split()
    {
        if ((source as ISplittableSource)?.Split() is not { } whole)
            return null;
        return whole with { Length = Math.Min(whole.Length, maxSamples), Stop = stop };
    }

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        if (_samples >= maxSamples || stop.IsCancellationRequested || !source.Read(block, cancellationToken))
            return false;

        _samples += block.LostBefore;
        block.Resize((int)Math.Clamp(maxSamples - _samples, 0, block.Count));
        _samples += block.Count;
        return block.Count > 0;
    }
}
