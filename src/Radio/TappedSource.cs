namespace Uwb.Sdr.Radio;

/// <summary>Passes a source's blocks on, after showing each to someone who may measure or change it.</summary>
internal sealed class TappedSource(ISampleSource source, Action<SampleBlock> tap) : ISampleSource
{
    public StreamInfo Info => source.Info;

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        if (!source.Read(block, cancellationToken))
            return false;
        tap(block);
        return true;
    }
}
