using System.CommandLine;
using System.Globalization;
using System.Text.Json.Nodes;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Cli.Commands;

internal sealed class CodeCommand : UwbCommand
{
    private readonly Argument<string> _file = new("FILE.toml") { Description = "A code file, or the name of one that is shipped." };
    private readonly Option<Modulation?> _modulation;

    public CodeCommand()
        : base("code", "Check a space-time code, and give its rate, least rank, minimum determinant and decoding cost.", "golden")
    {
        Arguments.Add(_file);
        _modulation = this.Choice("--modulation", Enum.GetValues<Modulation>(), ModeNames.Of, "The constellation. Default qpsk.");
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        UserCode code = CodeFile.Load(parsed.GetRequiredValue(_file));
        Modulation modulation = parsed.GetValue(_modulation) ?? Modulation.Qpsk;
        CodeAnalysis analysis = UsageException.Blame(_modulation.Name, () => code.Analyze(modulation));
        Describe(report, code);
        report["modulation"] = ModeNames.Of(modulation);
        report.Line("Modulation", ModeNames.Of(modulation));
        DescribeDistances(report, code, analysis);
        DescribeCost(report, analysis);
        return Task.FromResult(ExitCode.Done);
    }

    private static void Describe(Report report, UserCode code)
    {
        report["name"] = code.Name;
        report["fingerprint"] = code.Fingerprint;
        report["differential"] = code.IsDifferential;
        report["antennas"] = code.Antennas;
        report["slots"] = code.Slots;
        report["points"] = code.Points;
        report["rate"] = code.Rate;
        report["min_rx"] = code.MinReceiveAntennas;
        report.Line("Code", $"{code.Name}, {(code.IsDifferential ? "differential" : "coherent")}, fingerprint {code.Fingerprint}");
        report.Line("Antennas", $"{code.Antennas} to transmit, at least {code.MinReceiveAntennas} to receive");
        report.Line("Rate", $"{Number(code.Rate)} ({Count(code.Points, "point")} in {Count(code.Slots, "slot")})");
    }

    private static void DescribeDistances(Report report, UserCode code, CodeAnalysis analysis)
    {
        report["min_rank"] = analysis.MinRank;
        report["min_determinant"] = analysis.MinDeterminant;
        report["sampled"] = !analysis.IsExhaustive;
        string bound = analysis.IsExhaustive ? "" : "at most ";
        bool hasFullDiversity = analysis.IsExhaustive && analysis.MinRank == code.Antennas;
        report.Line("Least rank", $"{bound}{analysis.MinRank} of {code.Antennas}{(hasFullDiversity ? " (full diversity)" : "")}");
        report.Line("Determinant", $"the minimum is {(analysis.MinDeterminant > 0 ? bound : "")}{Number(analysis.MinDeterminant)}");
        report.Line("Search", analysis.IsExhaustive
            ? "exact, over all differences of two codewords"
            : "only sampled, as there are too many differences of two codewords; the true figures may be lower");
    }

    private static void DescribeCost(Report report, CodeAnalysis analysis)
    {
        static JsonObject Json(DecodingGroup group) =>
            new() { ["bits"] = group.Bits, ["method"] = NameOf(group.Method), ["candidates"] = group.Candidates };

        report["groups"] = new JsonArray([.. analysis.Groups.Select(Json)]);
        report["candidates_per_tone"] = analysis.CandidatesPerTone;
        foreach (DecodingGroup[] alike in analysis.Groups.GroupBy(group => (group.Bits, group.Method), (_, groups) => groups.ToArray()))
            report.Line("Decoding", $"{Count(alike.Length, "group")} of {Count(alike[0].Bits, "bit")}, {Cost(alike[0])}");
    }

    private static string NameOf(DecodingMethod method) => method switch
    {
        DecodingMethod.ClosedForm => "closed_form",
        DecodingMethod.WholeSearch => "whole_search",
        _ => "sphere_search",
    };

    private static string Cost(DecodingGroup group) => group.Method switch
    {
        DecodingMethod.ClosedForm => "in closed form",
        DecodingMethod.WholeSearch => $"searched whole: {group.Candidates} candidates a group on each tone",
        _ => $"by the sphere decoder: at most {group.Candidates} nodes a group on each tone",
    };

    private static string Count(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    private static string Number(double value) => value.ToString("G6", CultureInfo.InvariantCulture);
}
