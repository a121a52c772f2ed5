using System.CommandLine;
using System.CommandLine.Invocation;
using Uwb.Sdr.Cli.Commands;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;

var root = new RootCommand("A MIMO multiband-OFDM ultra-wideband transceiver.")
{
    new LoopbackCommand(),
    new TxCommand(),
    new RxCommand(),
    new ChannelCommand(),
    new InspectCommand(),
    new SoundCommand(),
    new LinkCommand(),
    new CodeCommand(),
    new SweepCommand(),
    new MergeCommand(),
    new PlotCommand(),
    new ReproduceCommand(),
    new RadiosCommand(),
    new CheckCommand(),
    new BenchCommand(),
};

root.Options.OfType<System.CommandLine.Help.HelpOption>().Single().Action = new ExampleHelp();

// An argument that starts with @ is a file name like any other.
ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
if (parsed.Action is not ParseErrorAction)
    return await parsed.InvokeAsync(new InvocationConfiguration { ProcessTerminationTimeout = null });

Console.Error.WriteLine($"uwb: {UsageErrors.Describe(parsed)}");
return (int)ExitCode.BadUsage;
