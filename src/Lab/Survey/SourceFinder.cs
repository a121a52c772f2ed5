using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Receiving;

namespace Uwb.Sdr.Lab.Survey;

/// <summary>Finds what some snapshots hold besides the receiver's noise, DC and frames of our own kind.</summary>
internal sealed class SourceFinder
{
    // A cell is loud above this many times the noise, and is part of a source if it is so in this share of the segments.
    private const double OverNoise = 4, LeastLoudShare = 0.02;

    // The edges of a narrow source's bursts splatter up to this share of its power. Nothing is told from the spurs of one 50 dB stronger.
    private const double Splatter = 0.01, DynamicRange = 1e-5;

    // Two antennas that hear one source are more alike than this.
    private const double LeastCoherence = 0.3;

    // DC that wanders stays within this many tone spacings.
    private const double DcTones = 0.2;

    // Snapshots far apart catch a drifting tone at places up to so many tone spacings apart.
    private const int MaxDriftGap = 12;

    // Two places of one drifting source have levels within this factor, and overlap in time less than this share of chance.
    private const double DriftLevelRatio = 4, DriftOverlap = 0.6;

    private readonly IReadOnlyList<Snapshot> _snapshots;
    private readonly int _tones;
    private readonly double[] _mean;
    private readonly double[] _loudExcess;
    private readonly int[] _loudCounts;
    private int _segments;

    public SourceFinder(IReadOnlyList<Snapshot> snapshots)
    {
        _snapshots = snapshots;
        _tones = snapshots[0].Tones;
        _mean = new double[_tones];
        _loudExcess = new double[_tones];
        _loudCounts = new int[_tones];
        Floor = snapshots.Select(snapshot => snapshot.Floor * snapshot.Unit).Order().ElementAt(snapshots.Count / 2);
        foreach (Snapshot snapshot in snapshots)
            Add(snapshot);
        for (int tone = 0; tone < _tones; tone++)
            _mean[tone] /= _segments;
    }

    /// <summary>The receiver's noise in a tone spacing.</summary>
    public double Floor { get; }

    /// <summary>The sources.</summary>
    /// <param name="noiseIsShaped">Whether the stream was filtered, so that its own noise may fill a band and no more.</param>
    public List<Occupancy> Find(bool noiseIsShaped)
    {
        List<Part> peaks = [.. SpectrumParts.Peaks(_mean, Floor).Select(peak => Measure(peak.Cells, peak.Background, _mean))];
        IEnumerable<int> loud = Enumerable.Range(0, _tones).Where(tone => _loudCounts[tone] >= Math.Max(2, LeastLoudShare * _segments));
        double[] loudMean = [.. _loudExcess.Select(sum => sum / _segments + Floor)];
        IEnumerable<Part> runs = SpectrumParts.Runs(loud, peaks.SelectMany(peak => peak.Cells).ToHashSet())
            .Select(cells => Measure(cells, Floor, loudMean))
            .Where(run => !IsSplatter(run, peaks) && !IsFilteredNoise(run, noiseIsShaped));

        // A frame that has faded everywhere else can show in too few tones for a snapshot to recognise it.
        Part[] parts = [.. peaks.Concat(runs).Where(part => !OwnSignal.Beats(part.Envelope))];
        List<Occupancy> sources = [.. JoinDrifting(parts).Select(part => Occupancy.Of(part.Spectrum, part.Shape))];
        double strongest = sources.Select(source => source.Shape.Mean).DefaultIfEmpty().Max();
        sources.RemoveAll(source => source.Shape.Mean < DynamicRange * strongest);
        sources.RemoveAll(source => source.Width < 2 && Math.Abs(source.Centre) < DcTones);
        return [.. sources, .. FindImpulses()];
    }

    // A frame that only reaches into a snapshot's first or last segment is too short to recognise, so those are left out.
    private void Add(Snapshot snapshot)
    {
        double floor = Math.Max(snapshot.Floor, Floor / snapshot.Unit);
        for (int segment = 1; segment < snapshot.Segments - 1; segment++)
        {
            _segments++;
            ReadOnlySpan<float> power = snapshot.Own.Power(segment);
            double[] ceilings = snapshot.Own.Ceilings(segment);
            for (int tone = 0; tone < _tones; tone++)
            {
                _mean[tone] += power[tone] * snapshot.Unit;
                double smoothed = (power[Math.Max(tone - 1, 0)] + power[tone] + power[Math.Min(tone + 1, _tones - 1)]) / 3;
                if (smoothed <= OverNoise * floor + ceilings[tone])
                    continue;
                _loudCounts[tone]++;
                _loudExcess[tone] += Math.Max(power[tone] - floor, 0) * snapshot.Unit;
            }
        }
    }

    private Part Measure(int[] cells, double background, double[] spectrum)
    {
        // Cells that a narrow source took out of a wide one are like the rest of it, unless they are most of it.
        double span = cells[^1] - cells[0] + 1;
        double fill = span < 2 * cells.Length ? span / cells.Length : 1;
        double[] envelope = new double[_snapshots.Sum(snapshot => snapshot.Hops)];
        int time = 0;
        foreach (Snapshot snapshot in _snapshots)
        {
            for (int hop = 0; hop < snapshot.Hops; hop++)
            {
                ReadOnlySpan<float> powers = snapshot[hop];
                double sum = 0;
                foreach (int cell in cells)
                    sum += powers[cell];
                envelope[time] = (sum * snapshot.Unit - background * cells.Length) * fill;
                time++;
            }
        }

        return new Part(cells, SpectrumParts.Only(spectrum, cells, background), envelope);
    }

    private static bool IsSplatter(Part run, List<Part> peaks) =>
        peaks.Exists(peak => Gap(run, peak) <= 2 && run.Spectrum.Sum() < Splatter * peak.Spectrum.Sum());

    // Steady noise about the centre, which the antennas do not have in common, is the receiver's own behind a narrow filter.
    private bool IsFilteredNoise(Part run, bool noiseIsShaped)
    {
        bool coversBand = run.Cells[0] <= _tones / 2 - Numerology.DataTones / 2 && run.Cells[^1] >= _tones / 2 + Numerology.DataTones / 2;
        if (run.Shape.Duty < Occupancy.BurstyDuty || !coversBand)
            return false;
        Snapshot[] paired = [.. _snapshots.Where(snapshot => snapshot.Coherence is not null)];
        if (paired.Length == 0)
            return noiseIsShaped;
        double coherence = paired.Average(snapshot => run.Cells.Average(cell => snapshot.Coherence![cell]));
        return coherence < LeastCoherence;
    }

    // Neighbours that are never on together are one source that moves.
    private static List<Part> JoinDrifting(Part[] parts)
    {
        List<Part> joined = [];
        foreach (Part part in parts.Where(part => part.Shape.Level > 0 && part.Spectrum.Sum() > 0).OrderBy(part => part.Cells[0]))
        {
            if (joined.Count > 0 && Gap(joined[^1], part) <= MaxDriftGap && TakeTurns(joined[^1], part))
                joined[^1] = joined[^1].With(part);
            else
                joined.Add(part);
        }

        return joined;
    }

    private static bool TakeTurns(Part a, Part b)
    {
        double louder = Math.Max(a.Shape.Level, b.Shape.Level);
        double together = a.Envelope.Zip(b.Envelope, (x, y) => x * y).Average();
        double ifIndependent = a.Envelope.Average() * b.Envelope.Average();
        return Math.Min(a.Shape.Level, b.Shape.Level) > louder / DriftLevelRatio && together < DriftOverlap * ifIndependent;
    }

    private static int Gap(Part a, Part b) => Math.Max(a.Cells[0] - b.Cells[^1], b.Cells[0] - a.Cells[^1]);

    private IEnumerable<Occupancy> FindImpulses()
    {
        if (_snapshots.Sum(snapshot => snapshot.Impulses.Places.Count) < 2)
            yield break;
        double energy = _snapshots.Sum(snapshot => snapshot.Impulses.Energy * snapshot.Unit);
        double length = _snapshots.Sum(snapshot => snapshot.Impulses.Length);
        double duty = length / _snapshots.Sum(snapshot => snapshot.Impulses.Positions);
        yield return new Occupancy(0, _tones, new BurstShape(energy / length, duty), IsImpulses: true);
    }

    /// <summary>A source's cells, with its power against frequency and against time.</summary>
    private sealed record Part(int[] Cells, double[] Spectrum, double[] Envelope)
    {
        public BurstShape Shape { get; } =
            BurstShape.Of(Envelope, maxDip: Cells.Length <= Occupancy.NarrowTones ? 2 * Snapshot.HopsPerSlot : 1);

        public Part With(Part other) =>
            new([.. Cells.Concat(other.Cells).Order()], Sum(Spectrum, other.Spectrum), Sum(Envelope, other.Envelope));

        private static double[] Sum(double[] a, double[] b) => [.. a.Zip(b, (x, y) => x + y)];
    }
}
