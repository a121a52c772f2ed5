using Serilog;
using Serilog.Events;
using Spectre.Console;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Cli.Output;

/// <summary>The points of a sweep as they stand: a live table on a terminal, and log entries elsewhere.</summary>
internal sealed class SweepTable(SweepRow[] points, ErrorCounts[] counts, StopRule rule)
{
    private const int RefreshMs = 250;

    // The terminal's lines that are left for the table's heading and borders.
    private const int FrameLines = 6;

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

    public static string Describe(ErrorCounts tally)
    {
        (double low, double high) = tally.BerInterval;
        return $"BER {tally.Ber:0.00e+00} ({low:0.0e+00} to {high:0.0e+00}), "
            + $"frame loss {tally.Per:0.00e+00} ({tally.FrameErrors} of {tally.Frames})";
    }

    public async Task ShowWhileAsync(Task work)
    {
        if (Console.IsErrorRedirected)
        {
            string Status() => $"point {_current + 1} of {points.Length}, {points[_current].Place}: {Progress(this[_current]):P0}";
            using (new StatusLine(Status))
                await work;
            return;
        }

        var settings = new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes };
        IAnsiConsole console = AnsiConsole.Create(settings);
        await console.Live(Build(console.Profile.Height)).AutoClear(true).StartAsync(async live =>
        {
            do
                live.UpdateTarget(Build(console.Profile.Height));
            while (await Task.WhenAny(work, Task.Delay(RefreshMs)) != work);
        });
        await work;
    }

    public void Finished(int point)
    {
        LogEventLevel level = Console.IsErrorRedirected ? LogEventLevel.Information : LogEventLevel.Verbose;
        Log.Write(level, "{Point:l}: {Result:l}", points[point].Place, Describe(this[point]));
    }

    private double Progress(ErrorCounts tally)
    {
        double byFrames = (double)tally.Frames / rule.MaxFrames;
        double byErrors = (double)tally.FrameErrors / rule.FrameErrors;
        return Math.Min(Math.Max(byFrames, byErrors), 1);
    }

    private Table Build(int height)
    {
        const int BarWidth = 12;
        Table table = new Table().Border(TableBorder.Simple);
        bool hasSir = points[0].SirDb is not null;
        foreach (string name in new[] { hasSir ? "SNR, SIR dB" : "SNR dB", "Frames", "Lost", "Frame loss", "BER" })
            table.AddColumn(name, column => column.RightAligned());
        table.AddColumn("Progress");
        int rows = Math.Clamp(height - FrameLines, 1, points.Length);
        int first = Math.Clamp(_current - rows / 2, 0, points.Length - rows);
        for (int point = first; point < first + rows; point++)
        {
            ErrorCounts tally = this[point];
            int done = (int)(BarWidth * Progress(tally));
            string place = hasSir ? $"{points[point].SnrDb}, {points[point].SirDb}" : $"{points[point].SnrDb}";
            string Rate(double rate) => tally.Frames == 0 ? "" : $"{rate:0.00e+00}";
            string bar = $"[green]{new string('#', done)}[/][grey]{new string('.', BarWidth - done)}[/] {100 * Progress(tally),3:F0}%";
            table.AddRow(place, $"{tally.Frames}", $"{tally.FrameErrors}", Rate(tally.Per), Rate(tally.Ber), bar);
        }

        return table;
    }
}
