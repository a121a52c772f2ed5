using System.Diagnostics;
using System.Threading.Channels;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Receiving;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Pipeline.Stages;

namespace Uwb.Sdr.Pipeline.Stretches;

/// <summary>A stretch that a worker has taken, and its frames as they come, a few at a time.</summary>
internal sealed record StretchResult(Stretch Stretch, ChannelReader<ReceivedFrame[]> Frames);

/// <summary>Threads that each take the next stretch when they are free, and run the whole receiver over it.</summary>
internal sealed class StretchWorkers
{
    // How far, for each worker, they may run ahead of a consumer.
    private const int StretchesAhead = 2;

    // Waking the consumer for every frame would cost as much as decoding it. So a worker that has samples in hand lets frames gather.
    private static readonly TimeSpan Gathering = TimeSpan.FromMilliseconds(10);

    private readonly ISampleSupply _supply;
    private readonly Channel<StretchResult> _results;
    private readonly StageLoads _loads;
    private readonly CancellationToken _cancellation;
    private readonly Lock _taking = new();
    private int _running;

    public StretchWorkers(ISampleSupply supply, Waveform waveform, DecoderOptions options, int workers, StageGroup stages, StageLoads loads)
    {
        _supply = supply;
        _loads = loads;
        _cancellation = stages.Token;
        _results = Channel.CreateBounded<StretchResult>(StretchesAhead * workers);
        _running = workers;
        for (int i = 0; i < workers; i++)
            stages.Start("receiver", () => Work(waveform, options), Leave);
    }

    /// <summary>The stretches in stream order.</summary>
    public ChannelReader<StretchResult> Results => _results.Reader;

    private void Work(Waveform waveform, DecoderOptions options)
    {
        // A short stream never needs most of the workers.
        Worker? worker = null;
        try
        {
            while (Take() is ({ } stretch, { } output))
            {
                try
                {
                    worker ??= new Worker(_supply, waveform, options, _loads);
                    worker.Run(stretch, output, _cancellation);
                    output.Complete();
                }
                catch (Exception error)
                {
                    // The frames of later stretches must not follow a hole.
                    output.Complete(new OperationCanceledException("A stretch was not finished.", error));
                    throw;
                }
            }
        }
        finally
        {
            worker?.Dispose();
        }
    }

    private (Stretch?, ChannelWriter<ReceivedFrame[]>?) Take()
    {
        lock (_taking)
        {
            if (_supply.Next() is not { } stretch)
                return default;
            var frames = Channel.CreateUnbounded<ReceivedFrame[]>(new UnboundedChannelOptions { SingleReader = true, SingleWriter = true });
            _results.Writer.Write(new StretchResult(stretch, frames.Reader), _cancellation);
            return (stretch, frames.Writer);
        }
    }

    private void Leave()
    {
        if (Interlocked.Decrement(ref _running) == 0)
            _results.Writer.Complete();
    }

    private sealed class Worker : IDisposable
    {
        private readonly List<ReceivedFrame> _gathered = [];
        private readonly SampleWindow _window;
        private readonly IWindowFeed _feed;
        private readonly FrameSearch _search;
        private readonly StageLoads.Meter _synchronising, _decoding;
        private long _lastSent, _decodingTicks;

        public Worker(ISampleSupply supply, Waveform waveform, DecoderOptions options, StageLoads loads)
        {
            _synchronising = loads[StageLoads.Synchronising];
            _decoding = loads[StageLoads.Decoding];
            _window = new SampleWindow(supply.Layout, waveform.Oversample);
            _search = new FrameSearch(waveform, supply.Layout.Antennas, options, _gathered.Add);
            _feed = supply.OpenFeed(_window);
        }

        public void Run(Stretch stretch, ChannelWriter<ReceivedFrame[]> output, CancellationToken cancellation)
        {
            int oversample = _window.Oversample;
            long busySince = Stopwatch.GetTimestamp();
            _lastSent = busySince;
            _feed.Begin(stretch);
            _search.Start(_window, stretch.Origin, stretch.Start / oversample, stretch.End / oversample);
            while (_search.Advance())
            {
                cancellation.ThrowIfCancellationRequested();
                long keepFrom = _search.KeepFrom * oversample;
                long needed = _search.Needs * oversample;
                bool hasSamples = _feed.Slide(keepFrom, needed, mayWait: false);
                busySince = CountTimeSince(busySince);
                if (!hasSamples || Stopwatch.GetElapsedTime(_lastSent, busySince) > Gathering)
                    Send(output);
                if (hasSamples)
                    continue;

                _feed.Slide(keepFrom, needed, mayWait: true);
                busySince = Stopwatch.GetTimestamp();
            }

            _feed.End();
            Send(output);
            CountTimeSince(busySince);
        }

        public void Dispose() => _feed.Dispose();

        // Returns the present timestamp.
        private long CountTimeSince(long timestamp)
        {
            long decoding = _search.DecodingTicks - _decodingTicks;
            _decodingTicks += decoding;
            _decoding.Add(decoding);
            return _synchronising.AddSince(timestamp + decoding);
        }

        private void Send(ChannelWriter<ReceivedFrame[]> output)
        {
            if (_gathered.Count == 0)
                return;
            output.TryWrite([.. _gathered]);
            _gathered.Clear();
            _lastSent = Stopwatch.GetTimestamp();
        }
    }
}
