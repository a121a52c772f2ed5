using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Serilog;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Cli.Options;
using Uwb.Sdr.Cli.Output;
using Uwb.Sdr.Lab;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Commands;

internal sealed class SweepCommand : UwbCommand
{
    private const long MostFrames = 1L << 40;

    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(1);

    private readonly Option<string?> _out;
    private readonly Option<double[]?> _snr, _sir;
    private readonly Option<ReceiverKind?> _receiver;
    private readonly Option<long?> _frames, _errors, _maxFrames;
    private readonly Option<(int Number, int Count)?> _shard;
    private readonly Option<int?> _threads;
    private readonly Option<bool> _force;
    private readonly ModeOptions _mode;
    private readonly StreamOptions _stream;
    private readonly ChannelOptions _channel;
    private readonly InterferenceOptions _interference;
    private readonly DecodeOptions _decode;

    public SweepCommand()
        : base("sweep", "Measure bit and frame error rates against SNR or SIR.",
            "--scheme stfc --channel cm1 --snr -1:0.5:3 --out stfc.csv")
    {
        _out = this.Text("--out", "FILE.csv", "The sweep file. Points already in it are resumed, and other curves in it are kept.");
        _snr = AddPoints("--snr",
            "The points in dB: one, a range, or several of those with commas between. Default 0:1:10, or 25 over several SIRs.");
        _sir = AddPoints("--sir", "Signal-to-interference ratios in dB, written the same way. Each is measured at each SNR. Default 0.");
        _receiver = this.Choice<ReceiverKind>("--receiver",
            "ideal has perfect timing and the true channel; full is the real one. Default ideal, or full with --interferer.");
        _frames = this.Long("--frames", 1, MostFrames, "Exactly this many frames a point.");
        _errors = this.Long("--errors", 1, MostFrames, "Stop a point at this many frame errors. Default 100.");
        _maxFrames = this.Long("--max-frames", 1, MostFrames, "Stop a point at this many frames. Default 10000.");
        _shard = this.Parsed("--shard", "I/N", "Do only share I of N of each point's --frames, for merge to join.",
            "a share and their number, such as 1/8 up to 8/8", ParseShard);
        _threads = this.Integer("--threads", 1, 1024, "Threads to use. The counts do not depend on it. Default: one for each core.");
        _force = this.Flag("--force", "Start the file afresh, dropping what it holds.");
        _mode = new(this);
        _stream = new(this);
        _channel = new(this);
        _interference = new(this);
        _decode = new(this, _mode.Code);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Report report, CancellationToken stop)
    {
        (SweepSettings settings, IReadOnlyList<string> inputs) = Settings(parsed, stop);
        parsed.Exclude(_frames, _errors, _maxFrames);
        Shard? shard = ShardOf(parsed);
        StopRule rule = (shard?.Frames ?? parsed.GetValue(_frames)) is long frames
            ? new(frames)
            : new(parsed.GetValue(_maxFrames) ?? 10_000, parsed.GetValue(_errors) ?? 100);
        (SweepSettings Settings, double SnrDb)[] points = Points(parsed, settings);
        string? path = parsed.GetValue(_out);
        SweepFile file = OpenFile(path, parsed.GetValue(_force), inputs);
        SweepRow[] rows = [.. points.Select(point => file.RowFor(point.Settings, point.SnrDb, shard))];
        ErrorCounts[] before = [.. rows.Select(row => row.Counts ?? default)];
        if (parsed.Has(_frames) && rows.FirstOrDefault(row => row.Counts?.Frames > rule.MaxFrames) is { } longer)
        {
            throw new UsageException($"{path} already holds {longer["frames"]} frames at {longer.Place}, "
                + "which is more than --frames asks for; choose another --out, or add --force to replace it.");
        }

        if (path is not null && SimulationRevision.Warning(path, file) is string warning)
            Log.Warning("{Warning:l}", warning);
        if (before.Any(counts => counts.Frames > 0))
        {
            Log.Information("Resuming from the {Frames} frames in {Path:l}; --force starts afresh",
                before.Sum(counts => counts.Frames), path);
        }

        var table = new SweepTable(rows, [.. before], rule);
        int threads = parsed.GetValue(_threads) ?? Environment.ProcessorCount;
        var clock = Stopwatch.StartNew();
        var sinceSave = Stopwatch.StartNew();
        void Record(int point, ErrorCounts counts, bool saveNow)
        {
            table[point] = counts;
            bool isSaveDue = saveNow || sinceSave.Elapsed > SaveInterval;
            if (counts.Frames == 0 || !isSaveDue)
                return;
            rows[point].Counts = counts;
            if (path is not null)
                file.Save(path);
            sinceSave.Restart();
        }

        await table.ShowWhileAsync(Task.Run(async () =>
        {
            SweepRunner? runner = null;
            for (int point = 0; point < points.Length && !stop.IsCancellationRequested; point++)
            {
                if (runner is null || points[point].Settings != points[point - 1].Settings)
                    runner = new SweepRunner(points[point].Settings, threads, shard?.FirstFrame ?? 0);
                void Progress(ErrorCounts counts) => Record(point, counts, saveNow: false);
                ErrorCounts measured = await runner.MeasureAsync(points[point].SnrDb, before[point], rule, Progress, stop);
                Record(point, measured, saveNow: true);
                if (rule.IsMet(table[point]))
                    table.Finished(point);
            }
        }, CancellationToken.None));

        report.Describe(settings.Mode, settings.Length);
        long newBits = rows.Sum(row => row.Counts?.Bits ?? 0) - before.Sum(counts => counts.Bits);
        Describe(report, settings, rows, newBits, clock.Elapsed);
        bool complete = rows.All(row => rule.IsMet(row.Counts ?? default));
        report["complete"] = complete;
        if (shard is { } part)
            report.Line("Shard", $"{part}: {part.Frames} of each point's {part.SweepFrames} frames");
        if (path is not null)
            report.Line("File", complete ? path : $"{path}; interrupted, and the same command resumes it");
        return complete ? ExitCode.Done : ExitCode.Incomplete;
    }

    private static (int Number, int Count)? ParseShard(string text)
    {
        string[] parts = text.Split('/');
        if (parts.Length != 2 || !int.TryParse(parts[0], out int number) || !int.TryParse(parts[1], out int count))
            return null;
        return number >= 1 && number <= count ? (number, count) : null;
    }

    private static void Describe(Report report, SweepSettings settings, SweepRow[] rows, long newBits, TimeSpan elapsed)
    {
        report.Line("Link", $"{rows[0]["channel"]}, TFC {settings.Stream.Tfc}, {settings.Channel.ReceiveAntennas} rx, "
            + $"{rows[0]["receiver"]} receiver, {rows[0]["decision"]} decisions");
        string[] columns = [SweepColumns.Snr, .. SweepColumns.Results];
        if (settings.Channel.Interferers.Count > 0)
        {
            columns = [SweepColumns.Snr, SweepColumns.Sir, .. SweepColumns.Results];
            report["interferers"] = Descriptions.InterfererNames(settings.Channel, settings.Stream);
            report.Line("Interferer", $"{rows[0][SweepColumns.Interferer]}, suppression {rows[0][SweepColumns.Suppression]}");
        }

        var points = new JsonArray();
        foreach (SweepRow row in rows.Where(row => row.Counts is not null))
        {
            JsonNode? Cell(string column) => row[column] is "" ? null : JsonNode.Parse(row[column]);
            points.Add(new JsonObject(columns.Select(column => KeyValuePair.Create(column, Cell(column)))));
            report.Line(row.Place, SweepTable.Describe(row.Counts!.Value));
        }

        report["points"] = points;
        report["revision"] = SimulationRevision.Current;
        report["seconds"] = Report.Figure(elapsed.TotalSeconds, 3);
        double simulatedMbps = newBits / elapsed.TotalMicroseconds;
        report["simulated_mbps"] = Report.Figure(simulatedMbps, 2);
        report.Line("Simulated", $"{newBits / 1e6:F1} Mbit in {elapsed.TotalSeconds:F1} s ({simulatedMbps:F1} Mbit/s)");
    }

    private Option<double[]?> AddPoints(string name, string description) => this.Parsed(name, "START:STEP:STOP", description,
        $"dB from {Limits.MinSnrDb} to {Limits.MaxSnrDb}, as in 5 or 0:0.5:10 or 2,4,8:1:12, "
        + $"with at most {SnrList.MaxPoints} points",
        SnrList.Parse);

    private (SweepSettings Settings, double SnrDb)[] Points(ParseResult parsed, SweepSettings settings)
    {
        double[] sirs = parsed.GetValue(_sir) is [_, ..] givenSirs ? givenSirs : [settings.Channel.SirDb];
        double[] usualSnrs = sirs.Length > 1 ? [settings.Channel.SnrDb] : SnrList.Parse("0:1:10")!;
        double[] snrs = parsed.GetValue(_snr) is [_, ..] givenSnrs ? givenSnrs : usualSnrs;
        int count = snrs.Length * sirs.Length;
        if (count > SnrList.MaxPoints)
            throw new UsageException($"--snr and --sir make {count} points together, but the most is {SnrList.MaxPoints}.");
        return [.. sirs.Select(settings.AtSir).SelectMany(curve => snrs.Select(snr => (curve, snr)))];
    }

    private Shard? ShardOf(ParseResult parsed)
    {
        if (parsed.GetValue(_shard) is not var (number, count))
            return null;
        long frames = parsed.GetValue(_frames) ?? throw new UsageException(
            "--shard needs --frames N, the frames of all the shards together, since no shard sees the others' errors.");
        if (frames < count)
            throw new UsageException($"--frames {frames} cannot be shared among {count} shards.");
        return new Shard(number, count, frames);
    }

    private SweepFile OpenFile(string? path, bool force, IEnumerable<string> inputs)
    {
        if (path is null)
            return new SweepFile();
        UserFiles.CheckOutput(_out.Name, path, inputs);
        UserFiles.CheckReplaceable(_out.Name, path);
        try
        {
            bool resumes = !force && new FileInfo(path) is { Exists: true, Length: > 0 };
            return resumes ? SweepReader.Load(path) : new SweepFile();
        }
        catch (InvalidDataException error)
        {
            throw new UsageException($"{error.Message} Choose another --out, or add --force to replace it.");
        }
    }

    private (SweepSettings Settings, IReadOnlyList<string> Inputs) Settings(ParseResult parsed, CancellationToken stop)
    {
        LinkMode mode = _mode.Mode(parsed);
        StreamInfo stream = _stream.Create(parsed, mode.TransmitAntennas);
        int length = _mode.Length(parsed, mode, stream.ToWaveform());
        InterferencePlan interference = _interference.Plan(parsed, _sir, stream, stop);
        ChannelSettings channel = interference.AddTo(_channel.Settings(parsed, stream, snrDb: null, Seed(parsed)), sirDb: null);
        var settings = new SweepSettings(mode, length, stream, channel)
        {
            Receiver = parsed.GetValue(_receiver) ?? (channel.Interferers.Count > 0 ? ReceiverKind.Full : ReceiverKind.Ideal),
            Decoder = _decode.Options(parsed, mode),
        };
        UsageException.Check(settings.Check);
        return (settings, interference.Files);
    }
}
