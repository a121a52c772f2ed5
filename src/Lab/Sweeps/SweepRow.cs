using System.Globalization;
using Uwb.Sdr.Lab.Simulation;

namespace Uwb.Sdr.Lab.Sweeps;

/// <summary>One point of one curve, as the cells of a sweep file. Cells in a user's own columns are kept as they came.</summary>
internal sealed class SweepRow
{
    private readonly Dictionary<string, string> _cells = [];

    /// <summary>The settings, as text that is equal for the rows of one curve.</summary>
    public string Curve => string.Join('\n', SweepColumns.Curve.Select(column => this[column]));

    /// <summary>Whether this program's simulation counted it, and so may add to it.</summary>
    public bool IsOfCurrentRevision => Number(SweepColumns.Revision) == SimulationRevision.Current;

    public double SnrDb => Number(SweepColumns.Snr) ?? double.NaN;

    public double? SirDb => Number(SweepColumns.Sir);

    /// <summary>The point, in words.</summary>
    public string Place => $"{this[SweepColumns.Snr]} dB" + (SirDb is null ? "" : $", SIR {this[SweepColumns.Sir]} dB");

    /// <summary>The seeds whose frames are counted: one, or several after a merge.</summary>
    public string[] Seeds => this[SweepColumns.Seed].Split(' ', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The counts, if the row has all of them. Setting them also sets the rates and their intervals.</summary>
    public ErrorCounts? Counts
    {
        get => (Number("frames"), Number("frame_errors"), Number("bits"), Number("bit_errors"), Number("squared_bit_errors")) is
            (double frames, double failed, double bits, double wrong, double squared)
            ? new ErrorCounts((long)frames, (long)failed, (long)bits, (long)wrong, (long)squared)
            : null;
        set
        {
            ErrorCounts counts = value ?? throw new ArgumentNullException(nameof(value));
            (double Low, double High) ber = counts.BerInterval;
            (double Low, double High) per = counts.PerInterval;
            object[] results =
            [
                counts.Bits, counts.BitErrors, Rate(counts.Ber), Rate(ber.Low), Rate(ber.High),
                counts.Frames, counts.FrameErrors, Rate(counts.Per), Rate(per.Low), Rate(per.High), counts.SquaredBitErrors,
            ];
            foreach ((string column, object result) in SweepColumns.Results.Zip(results))
                this[column] = SweepColumns.Text(result);
        }
    }

    /// <summary>The share of a sweep that the row counts, unless that is all of it.</summary>
    public Shard? Shard
    {
        get => SweepColumns.Shard.Select(Number).ToArray() is [double number, double count, double frames]
            ? new Shard((int)number, (int)count, (long)frames)
            : null;
        set
        {
            this["shard"] = SweepColumns.Text(value?.Number);
            this["shards"] = SweepColumns.Text(value?.Count);
            this["sweep_frames"] = SweepColumns.Text(value?.SweepFrames);
        }
    }

    public string this[string column]
    {
        get => _cells.GetValueOrDefault(column, "");
        set => _cells[column] = value;
    }

    /// <summary>A row with no counts yet.</summary>
    public static SweepRow For(SweepSettings settings, double snrDb)
    {
        var row = new SweepRow
        {
            [SweepColumns.Snr] = SweepColumns.Text(snrDb),
            [SweepColumns.Seed] = SweepColumns.Text(settings.Channel.Seed),
            [SweepColumns.ChannelFile] = settings.Channel.Measured?.Name ?? "",
            [SweepColumns.Revision] = SweepColumns.Text(SimulationRevision.Current),
            [SweepColumns.Format] = SweepColumns.Text(SweepColumns.FormatVersion),
        };
        foreach ((string name, _, Func<SweepSettings, object?> value) in SweepColumns.Settings)
            row[name] = SweepColumns.Text(value(settings));
        return row;
    }

    public double? Number(string column) =>
        double.TryParse(this[column], NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;

    private static double Rate(double value) =>
        double.Parse(value.ToString("G9", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
