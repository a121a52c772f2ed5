namespace Uwb.Sdr.Tests;

internal sealed class Silence(StreamInfo info, long samples) : ISampleSource
{
    public StreamInfo Info => info;

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        block.Reset((int)Math.Min(block.Capacity, samples));
        samples -= block.Count;
        block.Clear();
        return block.Count > 0;
    }
}
