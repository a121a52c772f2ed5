using System.Runtime.ExceptionServices;
using Serilog;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline.Stages;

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
    public void Start(string name, Action run, Action complete)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _stages.Add(done.Task);
        new Thread(() =>
        {
            Guard(name, run);
            Guard(name, complete);
            done.SetResult();
        })
        { Name = name, IsBackground = true }.Start();
    }

    /// <summary>
    /// Reads a block. A fault in the source ends the stream like its true end, so that the later stages finish what they
    /// hold.
    /// </summary>
    public bool Read(ISampleSource source, SampleBlock block)
    {
        Token.ThrowIfCancellationRequested();
        try
        {
            return source.Read(block, Token);
        }
        catch (Exception error) when (!Token.IsCancellationRequested)
        {
            Record("source", error);
            return false;
        }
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

    private void Record(string stage, Exception error)
    {
        Log.Debug(error, "Stage {Stage} failed", stage);
        Interlocked.CompareExchange(ref _fault, ExceptionDispatchInfo.Capture(error), null);
    }

    private void Guard(string name, Action action)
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
            Record(name, error);
            _cancellation.Cancel();
        }
    }
}
