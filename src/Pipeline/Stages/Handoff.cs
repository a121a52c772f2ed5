using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;

namespace Uwb.Sdr.Pipeline.Stages;

/// <summary>
/// A bounded channel between stages that each own a thread. Waiting allocates nothing: the channel reuses its waiter
/// when no token is passed, so cancellation comes by closing the channel instead.
/// </summary>
internal sealed class Handoff<T>
    where T : class
{
    private readonly Channel<T> _channel;
    private readonly CancellationToken _cancellation;
    private readonly Waiter _taker = new(), _putter = new();

    public Handoff(int capacity, CancellationToken cancellation)
    {
        // The continuation only wakes a thread, so it can run inline rather than go through the thread pool.
        _channel = Channel.CreateBounded<T>(new BoundedChannelOptions(capacity) { AllowSynchronousContinuations = true });
        _cancellation = cancellation;
        cancellation.Register(Complete);
    }

    /// <summary>Adds an item, waiting for room. Several threads may call it only if it never has to wait.</summary>
    public void Put(T item)
    {
        while (!_channel.Writer.TryWrite(item))
        {
            if (!_putter.Wait(_channel.Writer.WaitToWriteAsync(CancellationToken.None)))
                throw new OperationCanceledException(_cancellation);
        }
    }

    /// <summary>Waits for the next item. False once the channel is complete and empty.</summary>
    public bool Take([MaybeNullWhen(false)] out T item)
    {
        while (!_channel.Reader.TryRead(out item) && _taker.Wait(_channel.Reader.WaitToReadAsync(CancellationToken.None)))
            _cancellation.ThrowIfCancellationRequested();
        _cancellation.ThrowIfCancellationRequested();
        return item is not null;
    }

    /// <summary>Waits for an item that is sure to come, such as a free buffer.</summary>
    public T Take() => Take(out T? item) ? item : throw new OperationCanceledException(_cancellation);

    public void Complete() => _channel.Writer.TryComplete();

    [SuppressMessage("Design", "CA1001", Justification = "The event holds no handle unless its WaitHandle is asked for.")]
    private sealed class Waiter
    {
        private readonly ManualResetEventSlim _done = new();
        private readonly Action _signal;

        public Waiter() => _signal = _done.Set;

        public bool Wait(ValueTask<bool> pending)
        {
            var awaiter = pending.ConfigureAwait(false).GetAwaiter();
            if (!awaiter.IsCompleted)
            {
                _done.Reset();
                awaiter.UnsafeOnCompleted(_signal);
                _done.Wait();
            }

            return awaiter.GetResult();
        }
    }
}
