using System.Globalization;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>The columns of a sweep file. Rows that agree in every setting belong to one curve.</summary>
internal static class SweepColumns
{
    /// <summary>Of the file's layout. What the counts mean has a number of its own, <see cref="SimulationRevision"/>.</summary>
    public const int FormatVersion = 1;

    public const string Snr = "snr_db", Seed = "seed", Revision = "revision", Format = "format_version";
    public const string Interferer = "interferer", Sir = "sir_db", Suppression = "interference", Arrivals = "arrivals";

    /// <summary>These are written only to a file that uses them.</summary>
    public static readonly string[] Optional = [Arrivals, Interferer, Sir, Suppression, Revision];

    /// <summary>A shard's number, how many there are, and the frames of them all. A spreadsheet would take "1/4" for a date.</summary>
    public static readonly string[] Shard = ["shard", "shards", "sweep_frames"];

    /// <summary>Each setting and its value for a sweep. One that does not apply is empty.</summary>
    public static readonly (string Name, bool IsNumber, Func<SweepSettings, object?> Value)[] Settings =
    [
        ("scheme", false, s => ModeNames.Of(s.Mode.Scheme)),
        ("modulation", false, s => ModeNames.Of(s.Mode.Modulation)),
        ("code_rate", false, s => ModeNames.Of(s.Mode.CodeRate)),
        ("rx", true, s => s.Channel.ReceiveAntennas),
        ("channel", false, s => s.Channel.Model.ToString().ToLowerInvariant()),
        ("decision", false, s => s.Decoder.HardDecisions ? "hard" : "soft"),
        ("receiver", false, s => s.Receiver.ToString().ToLowerInvariant()),
        ("spreading", true, s => s.Mode.Spreading.Copies()),
        ("tx", true, s => s.Mode.TransmitAntennas),
        ("k", true, s => Unless(0, s.Mode.Parameters.K)),
        ("g", true, s => Unless(0, s.Mode.Parameters.G)),
        ("form", false, s => ModeNames.Form(s.Mode.Parameters)),
        ("length", true, s => s.Length),
        ("tfc", true, s => s.Stream.Tfc),
        ("oversample", true, s => s.Receiver == ReceiverKind.Full ? s.Stream.Oversample : null),
        ("band_rate_mhz", true, s => s.Stream.ToWaveform().BandRateHz / 1e6),
        ("frequency_mhz", true, s => s.Stream.FrequencyHz / 1e6),
        ("decoder", false, s => s.Decoder.Iterative ? "iterative" : null),
        ("memory", true, s => s.Decoder.Memory),
        ("assumed_doppler_hz", true, s => s.Decoder.DopplerHz),
        ("assumed_snr_db", true, s => s.Decoder.SnrDb),
        ("taps", true, s => s.Channel.Model == ChannelModel.Rayleigh ? s.Channel.Taps : null),
        (Arrivals, false, s => s.Channel is { SeparateArrivals: true, HasRandomFirstArrival: true } ? "separate" : null),
        ("shadowing_db", true, s => s.Channel.ShadowingDb),
        ("doppler_hz", true, s => s.Channel.DopplerHz),
        ("cfo_hz", true, s => Unless(0, s.Channel.CarrierOffsetHz)),
        ("clock_ppm", true, s => Unless(0, s.Channel.ClockOffsetPpm)),
        ("delay_samples", true, s => Unless(0, s.Channel.DelaySamples)),
        ("phase_noise_hz", true, s => Unless(0, s.Channel.PhaseNoiseHz)),
        ("dc_db", true, s => Unless(double.NegativeInfinity, s.Channel.DcDb)),
        ("iq_gain_db", true, s => Unless(0, s.Channel.IqGainDb)),
        ("iq_phase_degrees", true, s => Unless(0, s.Channel.IqPhaseDegrees)),
        ("adc_bits", true, s => Unless(0, s.Channel.AdcBits)),
        ("adc_headroom_db", true, s => s.Channel.AdcHeadroomDb),
        ("variant", false, s => s.Variant?.Name),
        (Interferer, false, s => Loopback.Interferer.Describe(s.Channel.Interferers, s.Stream)),
        (Sir, true, s => s.Channel.Interferers.Count > 0 ? s.Channel.SirDb : null),
        (Suppression, false, SuppressionOf),
    ];

    /// <summary>The counts, and what follows from them.</summary>
    public static readonly string[] Results =
        ["bits", "bit_errors", "ber", "ber_low", "ber_high", "frames", "frame_errors", "per", "per_low", "per_high", "squared_bit_errors"];

    /// <summary>What the rows of one curve agree in: the settings, and the simulation that counted them.</summary>
    public static readonly string[] Curve = [.. Settings.Select(s => s.Name), Revision, Format];

    public static readonly string[] All =
        [.. Settings[..6].Select(s => s.Name), Snr, .. Results, .. Settings[6..].Select(s => s.Name), Seed, .. Shard, Revision, Format];

    private static readonly HashSet<string> Numbers =
        [Snr, Revision, Format, .. Results, .. Shard, .. Settings.Where(s => s.IsNumber).Select(s => s.Name)];

    public static bool IsNumber(string column) => Numbers.Contains(column);

    /// <summary>The one way in which a value is written, so that equal values are equal text.</summary>
    public static string Text(object? value) => value switch
    {
        double number => (number + 0.0).ToString("G15", CultureInfo.InvariantCulture).ToLowerInvariant(),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    // Empty where there is nothing to suppress and the default is kept, as in files that have no such column.
    private static string? SuppressionOf(SweepSettings settings) => settings switch
    {
        { Receiver: ReceiverKind.Ideal } => null,
        { Decoder.SuppressesInterference: false } => "off",
        { Channel.Interferers.Count: > 0 } => "on",
        _ => null,
    };

    private static double? Unless(double usual, double value) => value == usual ? null : value;
}
