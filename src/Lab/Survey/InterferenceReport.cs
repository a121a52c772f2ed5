using System.Text.Json.Nodes;
using Uwb.Sdr.Pipeline.Statistics;

namespace Uwb.Sdr.Lab.Survey;

/// <summary>The interference in a stream, and how the frames fared under it.</summary>
/// <param name="Sources">The strongest first.</param>
/// <param name="FramesOk">The frames delivered.</param>
/// <param name="FramesLost">Those that failed, or whose numbers were skipped.</param>
internal sealed record InterferenceReport(IReadOnlyList<InterferenceSource> Sources, long FramesOk, long FramesLost)
{
    // The shares of frames delivered at which interference counts as overcome, and as partly so.
    private const double DeliveredShare = 0.9, PartShare = 0.1;

    // A neighbour weaker than this against the signal leaks too little into the bands to cost a frame.
    private const double HarmlessNeighbourDb = 10;

    public bool IsOvercome => FramesOk > 0 && FramesOk >= DeliveredShare * (FramesOk + FramesLost);

    /// <summary>Whether it can be why frames fail.</summary>
    public bool IsHarmful => Sources.Any(source => source.IsInBand || source.OverSignalDb is null or > HarmlessNeighbourDb);

    public string Outcome
    {
        get
        {
            if (IsOvercome)
                return "overcome";
            return FramesOk > PartShare * (FramesOk + FramesLost) ? "partly overcome" : "not overcome";
        }
    }

    /// <summary>Null without interference.</summary>
    public Finding? Finding =>
        Sources.Count == 0 ? null : new("interference", $"interference {Outcome}, {Frames}: {string.Join("; ", Sources)}");

    /// <summary>Whether a fault makes the signal itself look like interference: misread samples, or a carrier far off centre.</summary>
    public static bool IsDismissedBy(Finding? fault) => fault?.Cause is "wrong_format" or "offset_out_of_range";

    /// <summary>Joins this with another reason why frames fail. Harmful interference is never called a weak or absent signal.</summary>
    public IEnumerable<Finding> Beside(Finding? other)
    {
        bool isExplained = other?.Cause == "interference" || (IsHarmful && other?.Cause is "too_weak" or "no_signal");
        if (other is not null && (Finding is null || !isExplained))
            yield return other;
        if (Finding is { } finding && !IsDismissedBy(other))
            yield return finding;
    }

    private string Frames => FramesOk + FramesLost == 0 ? "no frame found" : $"{FramesOk} of {FramesOk + FramesLost} frames delivered";

    /// <summary>Null without interference.</summary>
    public JsonObject? ToJson() => Sources.Count == 0 ? null : new()
    {
        ["overcome"] = IsOvercome,
        ["outcome"] = Outcome,
        ["frames_ok"] = FramesOk,
        ["frames_lost"] = FramesLost,
        ["sources"] = new JsonArray([.. Sources.Select(source => source.ToJson())]),
    };
}
