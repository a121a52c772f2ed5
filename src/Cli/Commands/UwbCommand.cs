using System.CommandLine;
using System.Globalization;
using System.Runtime.InteropServices;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Compact;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Cli.Output;
using Uwb.Sdr.Cli.Scope;
using Uwb.Sdr.Lab.Outputs;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Commands;

/// <summary>What every command shares: logging, the report, Ctrl-C, and turning errors into one line and an exit code.</summary>
internal abstract class UwbCommand : Command
{
    private readonly Option<bool> _json, _verbose;
    private readonly Option<string?> _logFile;
    private readonly Option<long?> _seed;

    protected UwbCommand(string name, string description, string example)
        : base(name, description)
    {
        Example = example;
        _seed = this.Long("--seed", 0, long.MaxValue, "The same seed gives the same result. Default 1.");
        _json = this.Flag("--json", "Print one JSON object rather than text.");
        _verbose = this.Flag("--verbose", "Log more detail to stderr.");
        _logFile = this.Text("--log-file", "FILE", "Also append the log to this file, as JSON lines.");
        SetAction(async (parsed, _) => (int)await GuardedAsync(parsed));
    }

    public string Example { get; }

    protected ulong Seed(ParseResult parsed) => (ulong)(parsed.GetValue(_seed) ?? 1);

    protected static RunContext Context(Report report, ScopeServer? scope, CancellationToken stop) =>
        new(report, status => new StatusLine(status), stop) { Scope = scope?.Feed };

    protected static ExitCode Outcome(bool isComplete) => isComplete ? ExitCode.Done : ExitCode.Incomplete;

    /// <summary>Does the work and fills in the report.</summary>
    /// <param name="parsed">The command line.</param>
    /// <param name="report">Printed afterwards.</param>
    /// <param name="stop">Set by the first Ctrl-C, which asks for a clean end. A second one kills the process.</param>
    protected abstract Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop);

    private async Task<ExitCode> GuardedAsync(ParseResult parsed)
    {
        using var stop = new CancellationTokenSource();
        void OnSignal(PosixSignalContext context)
        {
            context.Cancel = !stop.IsCancellationRequested;
            stop.Cancel();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        var report = new Report();
        try
        {
            Log.Logger = CreateLogger(parsed);
            Warnings.Raised += warning => Log.Warning("{Warning:l}", parsed.InFlags(warning));
            Log.Debug("Running {Command:l} with {Arguments}", Name, parsed.Tokens.Skip(1).Select(token => token.Value));
            ExitCode code = await RunAsync(parsed, report, stop.Token);
            report.Print(parsed.GetValue(_json));
            Log.Debug("Finished with exit code {ExitCode}", (int)code);
            return code;
        }
        catch (Exception error) when (CodeOf(error) is ExitCode code)
        {
            Log.Verbose(error, "Failed with exit code {ExitCode}", (int)code);

            // What was done before the fault is still reported.
            string message = parsed.InFlags(error.Message);
            report["error"] = message;
            if (report.Lines.Count > 0)
                report.Print(parsed.GetValue(_json));
            Console.Error.WriteLine($"uwb: {Report.OneLine(error is OperationCanceledException ? "Interrupted." : message)}");
            return code;
        }
        finally
        {
            await Log.CloseAndFlushAsync();
        }
    }

    private static ExitCode? CodeOf(Exception error) => error switch
    {
        UsageException or InvalidDataException or IOException or UnauthorizedAccessException => ExitCode.BadUsage,
        RadioException => ExitCode.RadioFailed,
        OperationCanceledException => ExitCode.Incomplete,
        _ => null,
    };

    private Logger CreateLogger(ParseResult parsed)
    {
        LoggerConfiguration log = new LoggerConfiguration().MinimumLevel.Verbose().WriteTo.Console(
            parsed.GetValue(_verbose) ? LogEventLevel.Debug : LogEventLevel.Information, "{Level:w}: {Message:lj}{NewLine}",
            CultureInfo.InvariantCulture, standardErrorFromLevel: LogEventLevel.Verbose);
        if (parsed.GetValue(_logFile) is string path)
        {
            // Any other word of the command may name a file, or the pair that make a recording.
            IEnumerable<string> others = parsed.Tokens.Where(token => !ReferenceEquals(token, parsed.GetResult(_logFile)!.Tokens[0]))
                .SelectMany(token => new[] { token.Value, SampleOutput.FilesOf(token.Value).Meta, SampleOutput.FilesOf(token.Value).Data });
            UserFiles.CheckOutput(_logFile.Name, path, others.Where(File.Exists));

            // The file sink keeps quiet about a file that it cannot open.
            File.AppendAllText(path, "");
            log.WriteTo.File(new RenderedCompactJsonFormatter(), path);
        }

        return log.CreateLogger();
    }
}
