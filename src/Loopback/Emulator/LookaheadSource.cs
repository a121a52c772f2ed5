using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Loopback.Emulator;

/// <summary>A source that can be read only once, with its start held in memory so that it can be measured first.</summary>
internal sealed class LookaheadSource : ISampleSource
{
    // From the first block with a signal in it: eight frames of the default length when hopping.
    private const int MeasuredSamples = 1 << 19;

    // A block that is exactly silent is held as a count alone.
    private readonly Queue<(SampleBlock? Samples, int Count)> _held = [];
    private readonly ISampleSource _source;
    private int _taken;

    public LookaheadSource(ISampleSource source, CancellationToken cancellationToken)
    {
        _source = source;
        var meter = new SignalMeter(source.Info);
        var block = new SampleBlock(source.Info.Channels);
        long measured = 0;
        while (measured < MeasuredSamples && source.Read(block, cancellationToken))
        {
            meter.Add(block);
            if (meter.Power == 0 && block.LostBefore == 0)
            {
                _held.Enqueue((null, block.Count));
                continue;
            }

            measured += block.Count;
            _held.Enqueue((block, block.Count));
            block = new SampleBlock(source.Info.Channels);
        }

        ActivePower = meter.Power;
    }

    public StreamInfo Info => _source.Info;

    /// <summary>The <see cref="SignalMeter.Power"/> of the start.</summary>
    public double ActivePower { get; }

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        if (!_held.TryPeek(out (SampleBlock? Samples, int Count) next))
            return _source.Read(block, cancellationToken);

        if (next.Samples is { } samples)
        {
            block.CopyFrom(samples, _taken);
        }
        else
        {
            block.Reset(Math.Min(block.Capacity, next.Count - _taken));
            block.Clear();
        }

        _taken += block.Count;
        if (_taken == next.Count)
        {
            _held.Dequeue();
            _taken = 0;
        }

        return true;
    }
}
