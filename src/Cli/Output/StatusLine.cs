using Serilog;

namespace Uwb.Sdr.Cli;

/// <summary>Shows how a long run is going: one line that rewrites itself on a terminal, or a log entry now and then elsewhere.</summary>
internal sealed class StatusLine : IDisposable
{
    private readonly Func<string> _status;
    private readonly Timer _timer;
    private readonly Lock _lock = new();
    private int _shown;
    private bool _disposed;

    public StatusLine(Func<string> status)
    {
        _status = status;
        TimeSpan period = TimeSpan.FromSeconds(Console.IsErrorRedirected ? 5 : 0.5);
        _timer = new Timer(_ => Show(), null, period, period);
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _disposed = true;
            _timer.Dispose();
            if (_shown > 0)
                Rewrite("");
        }
    }

    private void Show()
    {
        lock (_lock)
        {
            if (_disposed)
                return;
            if (Console.IsErrorRedirected)
                Log.Information("{Status:l}", _status());
            else
                Rewrite(_status());
        }
    }

    // The cursor is left at the start, so a log entry overwrites the line rather than follow it.
    private void Rewrite(string text)
    {
        text = text[..Math.Min(text.Length, Math.Max(Console.WindowWidth - 1, 40))];
        Console.Error.Write($"{text.PadRight(_shown)}\r");
        _shown = text.Length;
    }
}
