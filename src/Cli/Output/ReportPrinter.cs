using System.Text.Json;
using Spectre.Console;
using Uwb.Sdr.Lab.Reports;

namespace Uwb.Sdr.Cli.Output;

/// <summary>Prints a report, as aligned lines or as JSON.</summary>
internal static class ReportPrinter
{
    public static void Print(this Report report, bool json)
    {
        if (json)
        {
            Console.WriteLine(report.Json.ToJsonString(new JsonSerializerOptions { WriteIndented = true }));
            return;
        }

        int width = report.Lines.Max(line => line.Label.Length) + 2;
        foreach ((string label, string text) in report.Lines)
        {
            if (Console.IsOutputRedirected)
                Console.Write(label.PadRight(width));
            else
                AnsiConsole.Write(new Text(label.PadRight(width), new Style(decoration: Decoration.Bold)));
            Console.WriteLine(text);
        }
    }
}
