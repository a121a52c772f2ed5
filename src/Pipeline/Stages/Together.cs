namespace Uwb.Sdr.Pipeline.Stages;

/// <summary>Runs parts that only make sense together.</summary>
internal static class Together
{
    /// <summary>
    /// The first part to end, by a fault or by <paramref name="stop"/>, ends the others. A fault is thrown once all have
    /// ended.
    /// </summary>
    public static async Task RunAsync(Func<CancellationToken, Task[]> start, CancellationToken stop)
    {
        using var done = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task[] parts = start(done.Token);
        await Task.WhenAny(parts).ConfigureAwait(false);
        await done.CancelAsync().ConfigureAwait(false);
        await Task.WhenAll(parts).ConfigureAwait(false);
    }

    /// <summary>Runs a part that blocks, on a thread of its own.</summary>
    public static Task OnOwnThread(Action part) =>
        Task.Factory.StartNew(part, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
