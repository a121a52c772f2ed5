using System.Text.RegularExpressions;

namespace Uwb.Sdr.Tests;

public class ManualTests
{
    [Fact]
    public void The_command_reference_names_every_command_and_option_and_each_help_has_an_example()
    {
        using var scratch = new Scratch();
        string reference = File.ReadAllText(Path.Combine(Scratch.Repository, "docs", "commands.md"));
        string commandList = scratch.Uwb("--help").Succeeded().Output.Split("Commands:")[1];
        string[] commands = Entries(commandList, @"\w+");
        Assert.Contains("loopback", commands);
        Assert.All(commands, command =>
        {
            string help = scratch.Uwb($"{command} --help").Succeeded().Output;
            Assert.Contains($"Example:\n  uwb {command} ", help.ReplaceLineEndings("\n"));
            Assert.Contains($"| `{command}", reference);
            string[] options = Entries(help, "--[a-z-]+");
            Assert.Contains("--json", options);
            Assert.All(options, option => Assert.Matches($"`{option}[ `]", reference));
        });
    }

    // The names that start the indented lines of a help text.
    private static string[] Entries(string help, string pattern) =>
        [.. Regex.Matches(help, $"^  ({pattern})", RegexOptions.Multiline).Select(match => match.Groups[1].Value)];
}
