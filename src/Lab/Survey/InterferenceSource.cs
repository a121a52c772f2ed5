using System.Text.Json.Nodes;
using static System.FormattableString;

namespace Uwb.Sdr.Lab.Survey;

/// <summary>One source of interference. Its levels are those while it is on, as the mean over the antennas.</summary>
/// <param name="OffsetHz">Its centre, from the stream's.</param>
/// <param name="WidthHz">0 for a tone. For one that drifts, the span that it covered.</param>
/// <param name="FrequencyHz">Its centre on the air, if the stream's is known.</param>
/// <param name="LevelDbfs">Against full scale.</param>
/// <param name="OverSignalDb">Against the signal; null if no header was read.</param>
/// <param name="OverNoiseDb">Against the receiver's noise in one band rate.</param>
/// <param name="Duty">The share of the time for which it is on.</param>
/// <param name="IsInBand">Whether it reaches into a band in use.</param>
/// <param name="IsImpulses">Whether it comes in bursts shorter than a symbol.</param>
internal sealed record InterferenceSource(
    double OffsetHz,
    double WidthHz,
    double? FrequencyHz,
    double? LevelDbfs,
    double? OverSignalDb,
    double? OverNoiseDb,
    double Duty,
    bool IsInBand,
    bool IsImpulses)
{
    // A source that is on for more of the time than this is called steady.
    private const double SteadyDuty = 0.97;

    public string Kind => (IsImpulses, WidthHz) switch
    {
        (true, _) => "impulses",
        (_, 0) => "tone",
        _ => "band",
    };

    /// <summary>What and where it is.</summary>
    public string Place => Kind switch
    {
        "impulses" => "impulses across the stream",
        "tone" => $"a tone at {Centre}",
        _ => $"a signal {Hertz(WidthHz)} wide at {Centre}",
    };

    public string Level => (OverSignalDb, OverNoiseDb) switch
    {
        (double overSignal, _) => $"{Against(overSignal)} the signal",
        (_, double overNoise) => $"{Against(overNoise)} the noise",
        _ => Invariant($"{LevelDbfs:F0} dBFS"),
    };

    public string Timing => Duty > SteadyDuty ? "steady" : Invariant($"on {Significant(100 * Duty, 2)}% of the time");

    private string Centre => (OffsetHz < 0 ? "-" : "+") + Hertz(Math.Abs(OffsetHz)) + OnAir;

    private string OnAir => FrequencyHz is double frequency ? Invariant($" ({frequency / 1e6:0.00#} MHz)") : "";

    public override string ToString() => $"{Place}{(IsInBand ? "" : ", outside the bands in use")}, {Level}, {Timing}";

    public JsonObject ToJson() => new()
    {
        ["kind"] = Kind,
        ["offset_hz"] = Round(OffsetHz, 0),
        ["frequency_hz"] = Round(FrequencyHz, 0),
        ["width_hz"] = Round(WidthHz, 0),
        ["in_band"] = IsInBand,
        ["sir_db"] = Round(-OverSignalDb, 1),
        ["inr_db"] = Round(OverNoiseDb, 1),
        ["level_dbfs"] = Round(LevelDbfs, 1),
        ["duty"] = Significant(Duty, 2),
        ["text"] = ToString(),
    };

    private static double? Round(double? value, int decimals) => value is double known ? Math.Round(known, decimals) + 0.0 : null;

    private static double Significant(double value, int digits) =>
        value > 0 ? Math.Round(value, Math.Clamp(digits - 1 - (int)Math.Floor(Math.Log10(value)), 0, 15)) : 0;

    private static string Against(double decibels) => Invariant($"{Math.Abs(decibels):F0} dB {(decibels < -0.5 ? "below" : "above")}");

    private static string Hertz(double value) => value switch
    {
        >= 1e6 => Invariant($"{Significant(value / 1e6, 4)} MHz"),
        >= 1e3 => Invariant($"{Significant(value / 1e3, 3)} kHz"),
        _ => Invariant($"{value:F0} Hz"),
    };
}
