using Serilog;
using Spectre.Console;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Cli.Output;

/// <summary>The points of a sweep as they stand: a live table on a terminal, and log entries elsewhere.</summary>
internal sealed class SweepTable(SweepRow[] points, ErrorCounts[] counts, StopRule rule)
{
    private readonly Lock _lock = new();
    private int _current;

    public ErrorCounts this[int point]
    {
        get
        {
            lock (_lock)
                return counts[point];
        }

        set
        {
            lock (_lock)
            {
                counts[point] = value;
                _current = point;
            }
        }
    }

    public static string Describe(ErrorCounts c)
    {
        (double low, double high) = c.BerInterval;
        return $"BER {c.Ber:0.00e+00} ({low:0.0e+00} to {high:0.0e+00}), frame loss {c.Per:0.00e+00} ({c.FrameErrors} of {c.Frames})";
    }

    public async Task ShowWhileAsync(Task work)
    {
        if (Console.IsErrorRedirected)
        {
            using (new StatusLine(() => $"point {_current + 1} of {points.Length}, {points[_current].Place}: {Progress(this[_current]):P0}"))
                await work;
            return;
        }

        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes });
        await console.Live(Build(console.Profile.Height)).AutoClear(true).StartAsync(async live =>
        {
            do
                live.UpdateTarget(Build(console.Profile.Height));
            while (await Task.WhenAny(work, Task.Delay(250)) != work);
        });
        await work;
    }

    public void Finished(int point) =>
        Log.Write(Console.IsErrorRedirected ? Serilog.Events.LogEventLevel.Information : Serilog.Events.LogEventLevel.Verbose, "{Point:l}: {Result:l}", points[point].Place, Describe(this[point]));

    private double Progress(ErrorCounts c) => Math.Min(Math.Max((double)c.Frames / rule.MaxFrames, (double)c.FrameErrors / rule.FrameErrors), 1);

    private Table Build(int height)
    {
        const int BarWidth = 12;
        Table table = new Table().Border(TableBorder.Simple);
        bool hasSir = points[0].SirDb is not null;
        foreach (string name in new[] { hasSir ? "SNR, SIR dB" : "SNR dB", "Frames", "Lost", "Frame loss", "BER" })
            table.AddColumn(name, column => column.RightAligned());
        table.AddColumn("Progress");
        int rows = Math.Clamp(height - 6, 1, points.Length), first = Math.Clamp(_current - rows / 2, 0, points.Length - rows);
        for (int point = first; point < first + rows; point++)
        {
            ErrorCounts c = this[point];
            int done = (int)(BarWidth * Progress(c));
            string place = hasSir ? $"{points[point].SnrDb}, {points[point].SirDb}" : $"{points[point].SnrDb}";
            table.AddRow(place, $"{c.Frames}", $"{c.FrameErrors}", c.Frames == 0 ? "" : $"{c.Per:0.00e+00}", c.Frames == 0 ? "" : $"{c.Ber:0.00e+00}",
                $"[green]{new string('#', done)}[/][grey]{new string('.', BarWidth - done)}[/] {100 * Progress(c),3:F0}%");
        }

        return table;
    }
}
