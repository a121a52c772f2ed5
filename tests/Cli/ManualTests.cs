using System.Text.RegularExpressions;

namespace Uwb.Sdr.Tests;

public class ManualTests
{
    [Fact]
    public void The_command_reference_names_every_command_and_option_and_each_help_has_an_example()
    {
        using var scratch = new Scratch();
        string reference = File.ReadAllText(Path.Combine(Scratch.Repository, "docs", "commands.md"));
        string[] commands = [.. Regex.Matches(scratch.Uwb("--help").Succeeded().Output.Split("Commands:")[1], @"^  (\w+)", RegexOptions.Multiline).Select(match => match.Groups[1].Value)];
        Assert.Contains("loopback", commands);
        Assert.All(commands, command =>
        {
            string help = scratch.Uwb($"{command} --help").Succeeded().Output;
            Assert.Contains($"Example:\n  uwb {command} ", help.ReplaceLineEndings("\n"));
            Assert.Contains($"| `{command}", reference);
            Assert.All(Regex.Matches(help, @"^  (--[a-z-]+)", RegexOptions.Multiline), option => Assert.Matches($"`{option.Groups[1].Value}[ `]", reference));
        });
    }
}
