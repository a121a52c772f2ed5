using Uwb.Sdr.Loopback.Kernels;

namespace Uwb.Sdr.Loopback.Interference;

/// <summary>Switches a source on once in each period, at a random place, so that the duty is exact and yet nothing repeats.</summary>
/// <param name="length">The samples in a burst.</param>
/// <param name="period">The samples in a period, or in a frame.</param>
/// <param name="followsFrames">Once frames are marked, each begins a period and nothing else does.</param>
/// <param name="rng">Places the bursts.</param>
internal sealed class BurstGate(long length, long period, bool followsFrames, Rng rng)
{
    private readonly Queue<long> _frames = new();
    private long _time, _periodEnd, _burstStart;
    private long? _lastFrame;

    /// <summary>Says that a frame will begin at a sample that is still to come.</summary>
    public void MarkFrame(long start)
    {
        if (followsFrames)
            _frames.Enqueue(start);
    }

    /// <summary>Silences the next samples, but for those in a burst.</summary>
    public void Apply(Span<float> re, Span<float> im)
    {
        while (!re.IsEmpty)
        {
            BeginDuePeriods();
            long next = _frames.TryPeek(out long frame) ? Math.Min(frame, _periodEnd) : _periodEnd;
            int take = (int)Math.Min(next - _time, re.Length);
            int on = (int)Math.Clamp(_burstStart - _time, 0, take);
            int off = (int)Math.Clamp(_burstStart + length - _time, 0, take);
            re[..on].Clear();
            im[..on].Clear();
            re[off..take].Clear();
            im[off..take].Clear();
            re = re[take..];
            im = im[take..];
            _time += take;
        }
    }

    private void BeginDuePeriods()
    {
        while (_frames.TryPeek(out long frame) && frame <= _time)
        {
            // Where frames come faster than expected, the next is taken to be as short as the last.
            long lastFrameSamples = (frame - _lastFrame) ?? period;
            PlaceBurst(Math.Min(period, lastFrameSamples));
            _lastFrame = _frames.Dequeue();
            _periodEnd = long.MaxValue;
        }

        if (_time < _periodEnd)
            return;
        PlaceBurst(period);
        _periodEnd = _time + period;
    }

    private void PlaceBurst(long within) => _burstStart = _time + (long)(rng.NextUniform() * Math.Max(within - length, 0));
}
