using Uwb.Sdr.Phy.Receiving;

namespace Uwb.Sdr.Lab.Survey;

/// <summary>What one source occupies.</summary>
/// <param name="Centre">In tone spacings from the stream's centre.</param>
/// <param name="Width">In tone spacings; 0 for a tone.</param>
/// <param name="Shape">Its power against a full scale of 1, and its duty.</param>
/// <param name="IsImpulses">Whether it comes in bursts shorter than a symbol.</param>
internal sealed record Occupancy(double Centre, double Width, BurstShape Shape, bool IsImpulses = false)
{
    /// <summary>The most tone spacings that a narrow source covers.</summary>
    public const int NarrowTones = 16;

    /// <summary>A source with a lower duty comes in bursts.</summary>
    public const double BurstyDuty = 0.9;

    // A wide source's edges are where it falls this many times, 15 dB, below its typical cell.
    private const double EdgeRatio = 30;

    // The variance in tone spacings² that a periodogram's window and a cell's two bins give a pure tone.
    private const double ToneVariance = 0.24;

    // Pieces of one source have duties this close and densities within this factor, and steady ones are no more tone spacings apart.
    private const double SameDuty = 0.17, SameDensity = 10, MaxFade = 24;

    public double Low => Centre - Width / 2;

    public double High => Centre + Width / 2;

    /// <summary>Locates a source from its power in each cell of the stream, which is 0 outside it.</summary>
    public static Occupancy Of(double[] spectrum, BurstShape shape)
    {
        double total = spectrum.Sum();
        double centroid = spectrum.Select((power, cell) => power * cell).Sum() / total;
        double variance = spectrum.Select((power, cell) => power * (cell - centroid) * (cell - centroid)).Sum() / total;

        // A flat spectrum of width w has a variance of w²/12.
        double width = Math.Sqrt(12 * Math.Max(variance - ToneVariance, 0));
        if (width < NarrowTones / 2)
            return new Occupancy(Snapshot.Offset(centroid, spectrum.Length), width < 1 ? 0 : width, shape);

        // Multipath tilts a wide spectrum, so its edges say more than its centroid.
        double edge = spectrum.Sum(power => power * power) / total / EdgeRatio;
        int first = Array.FindIndex(spectrum, power => power > edge);
        int last = Array.FindLastIndex(spectrum, power => power > edge);
        return new Occupancy(Snapshot.Offset((first + last) / 2.0, spectrum.Length), Math.Max(last - first, 1), shape);
    }

    /// <summary>Joins the pieces into which fades, or the frames on top of it, have cut a wide source.</summary>
    public static List<Occupancy> Join(IEnumerable<Occupancy> pieces)
    {
        List<Occupancy> sources = [];
        foreach (Occupancy piece in pieces.OrderBy(piece => piece.Low))
        {
            int index = sources.FindIndex(source => source.GoesOnIn(piece));
            if (index < 0)
                sources.Add(piece);
            else
                sources[index] = sources[index].With(piece);
        }

        return sources;
    }

    public bool Overlaps(double low, double high) => High >= low && Low <= high;

    private bool GoesOnIn(Occupancy next)
    {
        if (IsImpulses || next.IsImpulses || Math.Min(Width, next.Width) < 1 || Math.Abs(Shape.Duty - next.Shape.Duty) > SameDuty)
            return false;
        bool isBursty = Math.Max(Shape.Duty, next.Shape.Duty) < BurstyDuty;
        double maxGap = isBursty ? Width + next.Width : Math.Min((Width + next.Width) / 2, MaxFade);
        double densityRatio = Shape.Level / Width / (next.Shape.Level / next.Width);
        return next.Low - High <= maxGap && densityRatio is > 1 / SameDensity and < SameDensity;
    }

    private Occupancy With(Occupancy next)
    {
        double high = Math.Max(High, next.High);
        double level = Shape.Level + next.Shape.Level;
        return new Occupancy((Low + high) / 2, high - Low, new BurstShape(level, (Shape.Mean + next.Shape.Mean) / level));
    }
}
