using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Uwb.Sdr.Tests;

/// <summary>A <c>uwb</c> command that goes on until it is stopped, and what it has logged so far.</summary>
internal sealed class Running : IDisposable
{
    private readonly Process _process;
    private readonly string _log;
    private bool _stopped;

    public Running(Scratch scratch, string arguments)
    {
        _log = scratch[$"{Guid.NewGuid()}.jsonl"];
        _process = scratch.Start($"{arguments} --json --log-file \"{_log}\"");
    }

    public string ScopeUrl => Logged(@"http://127\.0\.0\.1:\d+/");

    /// <summary>Waits for a pattern in the log, and returns its last group.</summary>
    public string Logged(string pattern)
    {
        Match Find() => Regex.Match(File.Exists(_log) ? File.ReadAllText(_log) : "", pattern);
        Scratch.WaitUntil(() => Find().Success || _process.HasExited, pattern);
        Assert.True(Find().Success, _process.HasExited ? _process.StandardError.ReadToEnd() : "");
        return Find().Groups[^1].Value;
    }

    public Run Stop(string signal = "TERM")
    {
        _stopped = true;
        Scratch.Signal(_process, signal);
        return Scratch.Finish(_process);
    }

    public void Dispose()
    {
        if (!_stopped)
            Stop("KILL");
    }
}
