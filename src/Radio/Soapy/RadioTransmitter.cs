using System.Runtime.ExceptionServices;
using Serilog;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>
/// Runs a <see cref="BurstWriter"/> on a thread of its own, while the caller waits. A driver may never return from a write,
/// whatever its timeout; the thread is then abandoned, and the caller gets an error.
/// </summary>
internal sealed class RadioTransmitter : ISampleSink, IDisposable
{
    private const int PollMilliseconds = 200;

    private readonly BurstWriter _writer;
    private readonly SemaphoreSlim _asked = new(0), _done = new(0);
    private readonly Thread _thread;

    // The request in hand: a block to write, or null to end the burst.
    private SampleBlock? _block;
    private CancellationToken _cancellation;
    private ExceptionDispatchInfo? _failure;
    private volatile bool _isClosed, _isAbandoned;

    public RadioTransmitter(BurstWriter writer)
    {
        _writer = writer;
        _thread = new Thread(Run) { Name = "radio transmit", IsBackground = true, Priority = ThreadPriority.Highest };
        _thread.Start();
    }

    /// <inheritdoc cref="BurstWriter.QueuedSeconds"/>
    public double QueuedSeconds => _writer.QueuedSeconds;

    public void Write(SampleBlock block, CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(_isClosed, this);
        Ask(block, cancellationToken);
    }

    /// <summary>Ends the burst and waits until it has gone out.</summary>
    public void Complete()
    {
        if (!_isClosed && !_isAbandoned)
            Ask(null, CancellationToken.None);
    }

    // A thread that is stuck in the driver keeps the stream, since closing it under the call could crash.
    public void Dispose()
    {
        try
        {
            Complete();
        }
        catch (RadioException error)
        {
            Log.Debug(error, "The last burst could not be ended");
        }

        if (Interlocked.Exchange(ref _isClosed, true) || _isAbandoned)
            return;
        _asked.Release();
        _thread.Join();
        _writer.Dispose();
        _asked.Dispose();
        _done.Dispose();
    }

    private void Ask(SampleBlock? block, CancellationToken cancellationToken)
    {
        if (_isAbandoned)
            throw Stuck();
        _block = block;
        _cancellation = cancellationToken;
        _writer.ExpectProgress();
        _asked.Release();
        while (!_done.Wait(PollMilliseconds, CancellationToken.None))
        {
            _isAbandoned = _writer.IsStuck;
            if (_isAbandoned)
                throw Stuck();
        }

        Interlocked.Exchange(ref _failure, null)?.Throw();
    }

    private static RadioException Stuck() => new(
        $"The radio stopped transmitting: its driver has not answered for {BurstWriter.StallSeconds} seconds. "
        + "Check its cable, power and server.");

    private void Run()
    {
        while (true)
        {
            _asked.Wait();
            if (_isClosed)
                return;
            try
            {
                if (_block is { } block)
                    _writer.Write(block, _cancellation);
                else
                    _writer.Complete();
            }
            catch (Exception error)
            {
                _failure = ExceptionDispatchInfo.Capture(error);
            }

            _done.Release();
        }
    }
}
