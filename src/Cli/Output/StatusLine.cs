using Serilog;

namespace Uwb.Sdr.Cli.Output;

/// <summary>Shows how a long run is going: one line that rewrites itself on a terminal, or a log entry now and then elsewhere.</summary>
internal sealed class StatusLine : IDisposable
{
    private readonly Func<string> _status;
    private readonly Timer _timer;
    private readonly Lock _lock = new();
    private string _topic = "";
    private int _shownLength;
    private bool _disposed;

    public StatusLine(Func<string> status)
    {
        _status = status;
        (double firstSeconds, double periodSeconds) = Console.IsErrorRedirected ? (2, 5) : (0.5, 0.5);
        _timer = new Timer(_ => Show(), null, TimeSpan.FromSeconds(firstSeconds), TimeSpan.FromSeconds(periodSeconds));
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _disposed = true;
            _timer.Dispose();
            if (_shownLength > 0)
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
                Rewrite(WithoutAdvice(_status()));
        }
    }

    // Advice after " | " would not fit, so it is printed above the line whenever its words change; its figures do not count.
    private string WithoutAdvice(string status)
    {
        string[] parts = status.Split(" | ", 2);
        string topic = parts.Length > 1 ? string.Concat(parts[1].Where(char.IsLetter)) : "";
        if (topic != _topic && topic.Length > 0)
            Console.Error.WriteLine(parts[1].PadRight(_shownLength));
        _topic = topic;
        return parts[0];
    }

    // The cursor is left at the start, so a log entry overwrites the line rather than follow it.
    private void Rewrite(string text)
    {
        text = text[..Math.Min(text.Length, Math.Max(Console.WindowWidth - 1, 40))];
        Console.Error.Write($"{text.PadRight(_shownLength)}\r");
        _shownLength = text.Length;
    }
}
