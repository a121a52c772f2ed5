namespace Uwb.Sdr.Tests;

internal sealed class ArraySource(StreamInfo info, params float[][] samples) : ISampleSource
{
    private int _position;

    public StreamInfo Info { get; } = info with { Channels = samples.Length };

    public Func<int> NextSize { get; init; } = () => int.MaxValue;

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        block.Reset(Math.Min(Math.Min(block.Capacity, NextSize()), samples[0].Length / 2 - _position));
        for (int channel = 0; channel < samples.Length; channel++)
            samples[channel].AsSpan(2 * _position, 2 * block.Count).CopyTo(block[channel]);
        _position += block.Count;
        return block.Count > 0;
    }
}
