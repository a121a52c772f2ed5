using System.CommandLine;
using System.CommandLine.Parsing;
using Uwb.Sdr.Lab.Reports;

namespace Uwb.Sdr.Cli.Options;

/// <summary>Boils a failed parse down to one line that says what would have been right.</summary>
internal static class UsageErrors
{
    public static string Describe(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        ParseError? ofOption = parsed.Errors.FirstOrDefault(error => error.SymbolResult is OptionResult or ArgumentResult { Parent: OptionResult });
        if (ofOption is not null)
        {
            OptionResult result = ofOption.SymbolResult as OptionResult ?? (OptionResult)ofOption.SymbolResult!.Parent!;
            return Report.OneLine(result is { Tokens.Count: 0, Option: IAllowedValues option } ? $"{result.Option.Name} needs a value: {option.Allowed}." : ofOption.Message);
        }

        if (parsed.UnmatchedTokens.Count == 0)
            return Report.OneLine($"{parsed.Errors[0].Message} See 'uwb {(command is RootCommand ? "" : command.Name + " ")}--help'.");

        // An unknown option can be taken for a command's argument, and then it is that option's value that is left over.
        string token = parsed.Tokens.FirstOrDefault(t => t.Type == TokenType.Argument && t.Value.StartsWith("--", StringComparison.Ordinal))?.Value ?? parsed.UnmatchedTokens[0];
        return Report.OneLine(command is RootCommand
            ? $"'{token}' is not a command; use {string.Join(", ", command.Subcommands.Select(sub => sub.Name))}."
            : NotAnOption(token, command));
    }

    public static string NotAnOption(string token, Command command) => $"'{token}' is not an option of {command.Name}; use {string.Join(", ", command.Options.Select(option => option.Name))}.";
}
