using System.Text.Json.Nodes;
using Serilog;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Cli;

/// <summary>Says how much of a file arrived, and names its holes.</summary>
internal static class TransferReport
{
    private const int HolesInText = 20, HolesInJson = 10_000;

    public static void Describe(FileAssembler file, string path, Report report)
    {
        ByteRange[] holes = [.. file.Holes()];
        report["complete"] = file.IsComplete;
        report["file_bytes"] = file.Length;
        report["bytes_missing"] = holes.Sum(hole => hole.End - hole.Start);
        report["holes"] = new JsonArray([.. holes.Take(HolesInJson).Select(hole => new JsonObject { ["offset"] = hole.Start, ["length"] = hole.End - hole.Start })]);
        if (file.IsComplete)
        {
            report.Line("File", $"{path} is complete: {file.Length} bytes");
            return;
        }

        var faults = new List<string>();
        if (!file.HasWritten)
            faults.Add("no frame of it was decoded, so it was not written");
        else if (holes.Length > 0)
            faults.Add($"missing bytes {string.Join(", ", holes.Take(HolesInText).Select(hole => $"{hole.Start}-{hole.End - 1}"))}" + (holes.Length > HolesInText ? $" and {holes.Length - HolesInText} more holes" : ""));
        if (file.HasWritten && file.Length is null)
            faults.Add("its last frame never came, so the end is missing");
        if (file.Conflicts > 0)
            faults.Add($"{file.Conflicts} frames of another transmission were left out");
        report.Line("File", $"{path} is INCOMPLETE: {string.Join("; ", faults)}");
        Log.Warning("{Path:l} is incomplete: {Faults:l}", path, string.Join("; ", faults));
    }
}
