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

    public const string Snr = "snr_db";
    public const string Seed = "seed";
    public const string Revision = "revision";
    public const string Format = "format_version";
    public const string Interferer = "interferer";
    public const string Sir = "sir_db";
    public const string Suppression = "interference";
    public const string Arrivals = "arrivals";
    public const string Fec = "fec";

    /// <summary>The text of a user's code.</summary>
    public const string Code = "code";

    /// <summary>A measured channel's file name. It is no setting: the channel is known by its content, after this prefix.</summary>
    public const string ChannelFile = "channel_file", MeasuredPrefix = "measured:";

    // The main settings stand first in a file, and the others after the results.
    private const int SettingsBeforeResults = 6;

    /// <summary>These are written only to a file that uses them.</summary>
    public static readonly string[] Optional = [Arrivals, Interferer, Sir, Suppression, Fec, Code, ChannelFile, Revision];

    /// <summary>A shard's number, how many there are, and the frames of them all. A spreadsheet would take "1/4" for a date.</summary>
    public static readonly string[] Shard = ["shard", "shards", "sweep_frames"];

    /// <summary>Each setting and its value for a sweep. One that does not apply is empty.</summary>
    public static readonly (string Name, bool IsNumber, Func<SweepSettings, object?> Value)[] Settings =
    [
        ("scheme", false, sweep => sweep.Mode.SchemeName.Trim().ToLowerInvariant()),
        ("modulation", false, sweep => ModeNames.Of(sweep.Mode.Modulation)),
        ("code_rate", false, sweep => ModeNames.Of(sweep.Mode.CodeRate)),
        ("rx", true, sweep => sweep.Channel.ReceiveAntennas),
        ("channel", false, sweep => NameOf(sweep.Channel)),
        ("decision", false, sweep => sweep.Decoder.HardDecisions ? "hard" : "soft"),
        ("receiver", false, sweep => sweep.Receiver.ToString().ToLowerInvariant()),
        ("spreading", true, sweep => sweep.Mode.Spreading.Copies()),
        ("tx", true, sweep => sweep.Mode.TransmitAntennas),
        ("k", true, sweep => Unless(0, sweep.Mode.Parameters.K)),
        ("g", true, sweep => Unless(0, sweep.Mode.Parameters.G)),
        ("form", false, sweep => ModeNames.Form(sweep.Mode.Parameters)),
        ("length", true, sweep => sweep.Length),
        ("tfc", true, sweep => sweep.Stream.Tfc),
        ("oversample", true, sweep => sweep.Receiver == ReceiverKind.Full ? sweep.Stream.Oversample : null),
        ("band_rate_mhz", true, sweep => sweep.Stream.ToWaveform().BandRateHz / 1e6),
        ("frequency_mhz", true, sweep => sweep.Stream.FrequencyHz / 1e6),
        ("decoder", false, sweep => sweep.Decoder.Iterative ? "iterative" : null),
        ("memory", true, sweep => sweep.Decoder.Memory),
        ("assumed_doppler_hz", true, sweep => sweep.Decoder.DopplerHz),
        ("assumed_snr_db", true, sweep => sweep.Decoder.SnrDb),
        ("taps", true, sweep => sweep.Channel.Model == ChannelModel.Rayleigh ? sweep.Channel.Taps : null),
        (Arrivals, false, sweep => sweep.Channel is { SeparateArrivals: true, HasRandomFirstArrival: true } ? "separate" : null),
        ("shadowing_db", true, sweep => sweep.Channel.ShadowingDb),
        ("doppler_hz", true, sweep => sweep.Channel.DopplerHz),
        ("cfo_hz", true, sweep => Unless(0, sweep.Channel.CarrierOffsetHz)),
        ("clock_ppm", true, sweep => Unless(0, sweep.Channel.ClockOffsetPpm)),
        ("delay_samples", true, sweep => Unless(0, sweep.Channel.DelaySamples)),
        ("phase_noise_hz", true, sweep => Unless(0, sweep.Channel.PhaseNoiseHz)),
        ("dc_db", true, sweep => Unless(double.NegativeInfinity, sweep.Channel.DcDb)),
        ("iq_gain_db", true, sweep => Unless(0, sweep.Channel.IqGainDb)),
        ("iq_phase_degrees", true, sweep => Unless(0, sweep.Channel.IqPhaseDegrees)),
        ("adc_bits", true, sweep => Unless(0, sweep.Channel.AdcBits)),
        ("adc_headroom_db", true, sweep => sweep.Channel.AdcHeadroomDb),
        ("variant", false, sweep => sweep.Variant?.Name),
        (Interferer, false, sweep => Loopback.Interferer.Describe(sweep.Channel.Interferers, sweep.Stream)),
        (Sir, true, sweep => sweep.Channel.Interferers.Count > 0 ? sweep.Channel.SirDb : null),
        (Suppression, false, SuppressionOf),
        (Fec, false, sweep => sweep.Mode.Fec == Phy.Fec.Ldpc ? "ldpc" : null),
        (Code, false, sweep => sweep.Mode.UserCode?.Text.TrimEnd()),
    ];

    /// <summary>The counts, and what follows from them.</summary>
    public static readonly string[] Results =
        ["bits", "bit_errors", "ber", "ber_low", "ber_high", "frames", "frame_errors", "per", "per_low", "per_high", "squared_bit_errors"];

    /// <summary>What the rows of one curve agree in: the settings, and the simulation that counted them.</summary>
    public static readonly string[] Curve = [.. Names, Revision, Format];

    public static readonly string[] All =
    [
        .. Names[..SettingsBeforeResults], Snr, .. Results,
        .. Names[SettingsBeforeResults..], ChannelFile, Seed, .. Shard, Revision, Format,
    ];

    private static readonly HashSet<string> Numbers =
        [Snr, Revision, Format, .. Results, .. Shard, .. Settings.Where(setting => setting.IsNumber).Select(setting => setting.Name)];

    private static string[] Names => [.. Settings.Select(setting => setting.Name)];

    public static bool IsNumber(string column) => Numbers.Contains(column);

    /// <summary>The one way in which a value is written, so that equal values are equal text.</summary>
    public static string Text(object? value) => value switch
    {
        double number => (number + 0.0).ToString("G15", CultureInfo.InvariantCulture).ToLowerInvariant(),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    /// <summary>A model's name, or a measured channel's identity.</summary>
    public static string NameOf(ChannelSettings channel) =>
        channel.Measured is { } measured ? MeasuredPrefix + measured.Id : channel.Model.ToString().ToLowerInvariant();

    /// <summary>Whether a cell holds a user's code, which shows its line to be a point whatever the code is called.</summary>
    public static bool IsCode(string cell) =>
        cell.StartsWith("name = ", StringComparison.Ordinal) && cell.Contains("rows = [", StringComparison.Ordinal);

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
