using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Pipeline.Streaming;

/// <summary>
/// Records a live source and passes it on. The recording comes first: a reader that falls behind loses samples, and the file does not.
/// A fault in the source or the file is thrown to the reader after the samples before it.
/// </summary>
internal sealed class LiveRecorder : IInt16Source, ISampleSink, IAsyncDisposable
{
    private readonly ISampleSink _writer;
    private readonly SamplePipe _onward;
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _pump;

    public LiveRecorder(ISampleSource source, ISampleSink writer)
    {
        _writer = writer;
        _onward = SamplePipe.ForLive(source.Info, IInt16Source.FullScaleOf(source));
        _pump = SamplePump.RunAsync(source, this, _stop.Token);
    }

    public StreamInfo Info => _onward.Info;

    public double? Int16FullScale => _onward.Int16FullScale;

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        if (_onward.Read(block, cancellationToken))
            return true;
        _pump.GetAwaiter().GetResult();
        return false;
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync().ConfigureAwait(false);
        await _pump.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _stop.Dispose();
        _onward.Dispose();
    }

    void ISampleSink.Write(SampleBlock block, CancellationToken cancellationToken)
    {
        _writer.Write(block, cancellationToken);
        _onward.Offer(block);
    }

    void ISampleSink.Complete() => _onward.Complete();
}
