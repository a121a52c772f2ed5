namespace Uwb.Sdr.Lab.Survey;

/// <summary>Cuts a spectrum into its sources. A part is the cells that one covers, in rising order.</summary>
internal static class SpectrumParts
{
    // The background of a peak is the median of the cells from so many to so many away, on its louder side.
    private const int Near = 5, Far = 17;

    // Multipath lifts a cell of a wide signal this far above that median about once in e¹⁰.
    private const double Threshold = 14;

    // A peak goes on at least while it is within 13 dB of its top, and then for as long as it falls.
    private const double Shoulder = 0.05;

    // A wide source's fades are no wider than this.
    private const int MaxHole = 10;

    /// <summary>Tones and other narrow sources, each with the level that it stands on.</summary>
    public static List<(int[] Cells, double Background)> Peaks(double[] spectrum, double floor)
    {
        double[] rest = [.. spectrum];
        List<(int[], double)> peaks = [];
        bool[] isTaken = new bool[rest.Length];
        foreach (int top in Enumerable.Range(0, rest.Length).OrderByDescending(cell => spectrum[cell]))
        {
            double background = Math.Max(Math.Max(Median(rest, top, -1), Median(rest, top, 1)), floor);
            if (isTaken[top] || rest[top] <= Threshold * background)
                continue;

            int first = Edge(rest, isTaken, top, -1, background);
            int last = Edge(rest, isTaken, top, 1, background);
            if (last - first > Occupancy.NarrowTones)
                continue;
            peaks.Add(([.. Enumerable.Range(first, last - first + 1)], background));
            Array.Fill(rest, background, first, last - first + 1);
            Array.Fill(isTaken, true, first, last - first + 1);
        }

        return peaks;
    }

    /// <summary>The runs of loud cells, across small holes and without the cells that are taken.</summary>
    public static List<int[]> Runs(IEnumerable<int> loudCells, IReadOnlySet<int> taken)
    {
        List<(int First, int Last)> runs = [];
        foreach (int cell in loudCells.Where(cell => !taken.Contains(cell)))
        {
            if (runs.Count > 0 && Between(runs[^1].Last + 1, cell - 1).Count(hole => !taken.Contains(hole)) <= MaxHole)
                runs[^1] = (runs[^1].First, cell);
            else
                runs.Add((cell, cell));
        }

        return [.. runs.Select(run => Between(run.First, run.Last).Where(cell => !taken.Contains(cell)).ToArray())];
    }

    /// <summary>A spectrum's excess over a background in some cells, and 0 in the others.</summary>
    public static double[] Only(double[] spectrum, int[] cells, double background)
    {
        double[] part = new double[spectrum.Length];
        foreach (int cell in cells)
            part[cell] = Math.Max(spectrum[cell] - background, 0);
        return part;
    }

    private static IEnumerable<int> Between(int first, int last) => Enumerable.Range(first, last - first + 1);

    private static double Median(double[] spectrum, int cell, int side)
    {
        Span<double> values = stackalloc double[Far - Near + 1];
        for (int i = 0; i < values.Length; i++)
            values[i] = spectrum[(cell + side * (Near + i) + spectrum.Length) % spectrum.Length];
        values.Sort();
        return values[values.Length / 2];
    }

    private static int Edge(double[] spectrum, bool[] isTaken, int top, int side, double background)
    {
        int edge = top;
        for (int next = top + side; next >= 0 && next < spectrum.Length && !isTaken[next]; next += side)
        {
            bool isShoulder = spectrum[next] > Math.Max(Shoulder * spectrum[top], 3 * background);
            bool isSkirt = spectrum[next] < spectrum[edge] / 2 && spectrum[edge] > 2 * background;
            if (!isShoulder && !isSkirt)
                break;
            edge = next;
        }

        return edge;
    }
}
