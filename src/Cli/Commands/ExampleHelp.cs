using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Uwb.Sdr.Cli.Commands;

/// <summary>The standard help, followed by the command's example.</summary>
internal sealed class ExampleHelp : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        int code = new HelpAction().Invoke(parseResult);
        if (parseResult.CommandResult.Command is UwbCommand command)
            Console.WriteLine($"Example:{Environment.NewLine}  uwb {command.Name} {command.Example}");
        return code;
    }
}
