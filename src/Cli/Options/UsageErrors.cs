using System.CommandLine;
using System.CommandLine.Parsing;
using Uwb.Sdr.Lab.Reports;

namespace Uwb.Sdr.Cli.Options;

/// <summary>Boils a failed parse down to one line that says what would have been right.</summary>
internal static class UsageErrors
{
    public static string Describe(ParseResult parsed) => Report.OneLine(OfOption(parsed) ?? OfCommand(parsed));

    public static string NotAnOption(string token, Command command) =>
        $"'{token}' is not an option of {command.Name}; use {string.Join(", ", command.Options.Select(option => option.Name))}.";

    // Null unless an option's value is at fault.
    private static string? OfOption(ParseResult parsed)
    {
        static bool IsOfOption(ParseError error) => error.SymbolResult is OptionResult or ArgumentResult { Parent: OptionResult };
        if (parsed.Errors.FirstOrDefault(IsOfOption) is not { } fault)
            return null;
        OptionResult result = fault.SymbolResult as OptionResult ?? (OptionResult)fault.SymbolResult!.Parent!;
        if (result is { Tokens.Count: 0, Option: IAllowedValues option })
            return $"{result.Option.Name} needs a value: {option.Allowed}.";
        return fault.Message;
    }

    private static string OfCommand(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        if (parsed.UnmatchedTokens.Count == 0)
            return $"{parsed.Errors[0].Message} See 'uwb {(command is RootCommand ? "" : command.Name + " ")}--help'.";

        // An unknown option can be taken for a command's argument, and then it is that option's value that is left over.
        static bool IsUnknownOption(Token token) =>
            token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal);
        string unknown = parsed.Tokens.FirstOrDefault(IsUnknownOption)?.Value ?? parsed.UnmatchedTokens[0];
        if (command is RootCommand)
            return $"'{unknown}' is not a command; use {string.Join(", ", command.Subcommands.Select(sub => sub.Name))}.";
        return NotAnOption(unknown, command);
    }
}
