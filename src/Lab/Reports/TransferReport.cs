using System.Text.Json.Nodes;
using Serilog;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Pipeline.Transfer;

namespace Uwb.Sdr.Lab.Reports;

/// <summary>Says how much of a file arrived and whether it is right, and names its holes.</summary>
internal static class TransferReport
{
    private const int HolesInText = 20;
    private const int HolesInJson = 10_000;

    public static void Describe(FileAssembler assembler, string name, Report report)
    {
        ReceivedFile? file = assembler.File;
        var result = new TransferResult(assembler);
        ByteRange[] holes = [.. file?.Holes() ?? []];
        IEnumerable<JsonObject> listed = holes.Take(HolesInJson)
            .Select(hole => new JsonObject { ["offset"] = hole.Start, ["length"] = hole.Length });
        report["complete"] = result.IsComplete;
        report["verified"] = result.IsVerified;
        report["sha256"] = result.Sha256;
        report["file_bytes"] = result.Length;
        report["bytes_missing"] = result.Holes.Sum(hole => hole.Length);
        report["holes"] = new JsonArray([.. listed]);
        report["other_transfers"] = result.OtherTransfers;
        report["frames_skipped"] = result.FramesSkipped;

        if (file is { IsComplete: true })
        {
            string check = file.IsVerified ? $"verified by SHA-256 {file.Sha256}" : "unverified, since its frames carry no hash";
            report.Line("File", $"{name} is complete: {file.Length} bytes, {check}");
        }
        else
        {
            string faults = string.Join("; ", Faults(file, holes));
            report.Line("File", $"{name} is INCOMPLETE: {faults}");
            Log.Warning("{Path:l} is incomplete: {Faults:l}", name, faults);
        }

        if (string.Join("; ", LeftOut(assembler)) is { Length: > 0 } leftOut)
        {
            report.Line("Left out", leftOut);
            Log.Warning("Left out of {Path:l}: {LeftOut:l}", name, leftOut);
        }
    }

    private static IEnumerable<string> Faults(ReceivedFile? file, ByteRange[] holes)
    {
        if (file is null)
        {
            yield return "no frame of it was decoded, so it was not written";
            yield break;
        }

        if (file.IsCorrupt)
            yield return "its bytes do not have the SHA-256 that was sent, so some are of another file";
        if (holes.Length > 0)
        {
            string ranges = string.Join(", ", holes.Take(HolesInText).Select(hole => $"{hole.Start}-{hole.End - 1}"));
            yield return $"missing bytes {ranges}" + (holes.Length > HolesInText ? $" and {holes.Length - HolesInText} more holes" : "");
        }

        if (file.Length is null)
            yield return "its last frame never came, so the end is missing";
        else if (holes.Length == 0 && !file.IsCorrupt)
            yield return "its last frame failed";
    }

    private static IEnumerable<string> LeftOut(FileAssembler assembler)
    {
        IReadOnlyList<ReceivedFile> others = assembler.Others;
        if (others.Count > 0)
        {
            long bytes = others.Sum(other => other.Draft.Map.Bytes);
            yield return $"{bytes} bytes of {others.Count} other transfer(s), {others.Count(other => other.IsComplete)} of them complete";
        }

        if (assembler.FramesSkipped > 0)
        {
            yield return $"{assembler.FramesSkipped} frame(s) beyond the size limit of {assembler.MaxBytes} bytes, "
                + "which --max-file-size raises";
        }
    }
}
