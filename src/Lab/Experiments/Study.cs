using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Lab.Experiments;

/// <summary>The SNRs of a curve: in steps, until its rate is under a floor.</summary>
internal sealed record Scan(double FromDb, double StepDb, double ToDb, double Floor, StopRule Rule, FigureKind Kind = FigureKind.BitErrors);

/// <summary>What an experiment is written against: it measures curves with the sweep's own machinery, and collects the findings.</summary>
/// <param name="file">The counts so far. Points that it holds are resumed.</param>
/// <param name="quick">Fewer frames and points.</param>
/// <param name="seed">Of every channel.</param>
/// <param name="pointDone">Told of each point once its counts are in the file.</param>
/// <param name="stop">Ends the study with an <see cref="OperationCanceledException"/>.</param>
internal sealed class Study(SweepFile file, bool quick, ulong seed, Action<SweepRow> pointDone, CancellationToken stop)
{
    // Where the decoder is only guessing, a few frames say all there is.
    private const double GuessingBer = 0.4;
    private const int GuessingFrameErrors = 32;

    private readonly Dictionary<(string, Scan), ErrorCurve> _curves = [];

    public bool IsQuick => quick;

    public ulong Seed => seed;

    public List<Figure> Figures { get; } = [];

    public List<Claim> Claims { get; } = [];

    /// <summary>Why claims come out as they do.</summary>
    public List<string> Notes { get; } = [];

    public T Pick<T>(T full, T rough) => quick ? rough : full;

    public SweepSettings Link(LinkMode mode, int length, ChannelSettings channel, int tfc = 5, int bandGroup = 1) =>
        new(mode, length, new Waveform(tfc).ToStream(mode.TransmitAntennas, bandGroup), channel with { Seed = seed });

    public ErrorCounts Measure(SweepSettings settings, double snrDb, StopRule rule) =>
        Measure(new SweepRunner(settings, Environment.ProcessorCount), settings, snrDb, rule);

    public ErrorCurve Measure(SweepSettings settings, Scan scan)
    {
        (string, Scan) key = (SweepRow.For(settings, 0).Curve, scan);
        if (_curves.TryGetValue(key, out ErrorCurve? known))
            return known;
        var runner = new SweepRunner(settings, Environment.ProcessorCount);
        var points = new List<CurvePoint>();
        bool ofBits = scan.Kind == FigureKind.BitErrors;
        for (double snrDb = scan.FromDb; snrDb <= scan.ToDb; snrDb += scan.StepDb)
        {
            bool isGuessing = ofBits && points is [] or [.., { Rate: > GuessingBer }];
            StopRule rule = isGuessing ? scan.Rule with { FrameErrors = Math.Min(scan.Rule.FrameErrors, GuessingFrameErrors) } : scan.Rule;
            ErrorCounts counts = Measure(runner, settings, snrDb, rule);
            double rate = ofBits ? counts.Ber : counts.Per;
            (double low, double high) = ofBits ? counts.BerInterval : counts.PerInterval;
            points.Add(new CurvePoint(snrDb, rate, low, high));
            if (rate < scan.Floor)
                break;
        }

        var curve = new ErrorCurve(points);
        _curves[key] = curve;
        return curve;
    }

    public void Figure(string name, string title, params Curve[] curves) => Figures.Add(new Figure(name, title, curves));

    /// <summary>A figure with a colour for each group, and a kind of line for each place in a group.</summary>
    public void Figure(string name, string title, IEnumerable<IEnumerable<Curve>> groups, FigureKind kind = FigureKind.BitErrors)
    {
        static IEnumerable<Curve> InColour(IEnumerable<Curve> group, int colour) =>
            group.Select((curve, line) => curve with { Look = (colour, line) });
        Figures.Add(new Figure(name, title, [.. groups.SelectMany(InColour)], kind));
    }

    public void Claim(string source, string quantity, Expected expected, Estimate measured) =>
        Claims.Add(new Claim(source, quantity, expected, measured));

    public void Context(string quantity, Estimate measured) => Claims.Add(new Claim("", quantity, null, measured));

    private ErrorCounts Measure(SweepRunner runner, SweepSettings settings, double snrDb, StopRule rule)
    {
        SweepRow row = file.RowFor(settings, snrDb);
        ErrorCounts counts = row.Counts ?? default;
        if (rule.IsMet(counts))
            return counts;
        counts = runner.MeasureAsync(snrDb, counts, rule, progress: null, stop).GetAwaiter().GetResult();
        if (counts.Frames > 0)
        {
            row.Counts = counts;
            pointDone(row);
        }

        stop.ThrowIfCancellationRequested();
        return counts;
    }
}
