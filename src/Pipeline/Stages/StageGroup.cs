using System.Runtime.ExceptionServices;
using Serilog;

namespace Uwb.Sdr.Pipeline;

/// <summary>The threads of one run. The first fault in any of them cancels the rest, and is what the run ends with.</summary>
internal sealed class StageGroup(CancellationToken cancellationToken) : IAsyncDisposable
{
    private readonly CancellationTokenSource _cancellation = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
    private readonly List<Task> _stages = [];
    private ExceptionDispatchInfo? _fault;

    public CancellationToken Token => _cancellation.Token;

    /// <summary>Runs a stage on a thread of its own, then <paramref name="complete"/> however it ended.</summary>
    /// <param name="name">For the log and the debugger.</param>
    /// <param name="run">The stage.</param>
    /// <param name="complete">Tells the next stage that no more is coming.</param>
    /// <param name="drainOnFault">Let the later stages finish what they hold before a fault ends the run.</param>
    public void Start(string name, Action run, Action complete, bool drainOnFault = false)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _stages.Add(done.Task);
        new Thread(() =>
        {
            Guard(name, run, drainOnFault);
            Guard(name, complete, drainOnFault);
            done.SetResult();
        })
        { Name = name, IsBackground = true }.Start();
    }

    /// <summary>Waits for every stage, then throws the first fault or the caller's cancellation.</summary>
    public async Task CompletionAsync()
    {
        await Task.WhenAll(_stages).ConfigureAwait(false);
        _fault?.Throw();
        cancellationToken.ThrowIfCancellationRequested();
    }

    public async ValueTask DisposeAsync()
    {
        await _cancellation.CancelAsync().ConfigureAwait(false);
        await Task.WhenAll(_stages).ConfigureAwait(false);
        _cancellation.Dispose();
    }

    private void Guard(string name, Action action, bool drainOnFault)
    {
        try
        {
            action();
        }
        catch (OperationCanceledException) when (_cancellation.IsCancellationRequested)
        {
        }
        catch (Exception error)
        {
            Log.Debug(error, "Stage {Stage} failed", name);
            Interlocked.CompareExchange(ref _fault, ExceptionDispatchInfo.Capture(error), null);
            if (!drainOnFault)
                _cancellation.Cancel();
        }
    }
}
