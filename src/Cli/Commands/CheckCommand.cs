using System.CommandLine;
using System.Text.Json.Nodes;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Commands;

internal sealed class CheckCommand : UwbCommand
{
    private readonly Argument<string> _profile = new("PROFILE")
    {
        Description = "A radio's TOML profile, or the name of one that is shipped.",
    };
    private readonly RadioOptions _radio;

    public CheckCommand()
        : base("check",
            "Check a profile against its radio and say what to change. It receives for half a second, and starts no transmitter.",
            "hwconfig/usrp-b210.toml")
    {
        Arguments.Add(_profile);
        _radio = new(this, new StreamOptions(this), RadioUse.Both);
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        RadioProfile profile = _radio.Load(parsed, parsed.GetRequiredValue(_profile));
        var check = RadioCheck.Run(profile, stop);
        report.Describe(check);
        report["ok"] = check.Errors.Count == 0;
        report["errors"] = new JsonArray([.. check.Errors.Select(error => JsonValue.Create(error))]);
        report["warnings"] = new JsonArray([.. check.Warnings.Select(warning => JsonValue.Create(warning))]);
        foreach (string warning in check.Warnings)
            report.Line("Warning", warning);
        foreach (string error in check.Errors)
            report.Line("Change", error);
        if (check.Errors.Count > 0)
            throw new UsageException($"{profile.Name} does not suit this radio: {check.Errors[0]}");

        report.Line("Result", $"{profile.Name} suits this radio");
        return Task.FromResult(ExitCode.Done);
    }
}
