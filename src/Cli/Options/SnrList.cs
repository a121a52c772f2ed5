using Uwb.Sdr.Lab.Runs;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The points of a sweep as the user writes them: numbers and start:step:stop ranges, with commas between.</summary>
internal static class SnrList
{
    public const int MaxPoints = 1000;

    /// <summary>Null if the text is no such list, or a point is out of range.</summary>
    public static double[]? Parse(string text)
    {
        var points = new List<double>();
        foreach (string part in text.Split(','))
        {
            double?[] numbers = [.. part.Split(':').Select(Opt.ParseNumber)];
            if (numbers is [double single])
                numbers = [single, 1, single];
            if (numbers is not [double start, double step, double stop])
                return null;

            // Rounding must neither lose the last point nor show in any. Adding 0.0 turns −0 into 0.
            double steps = Math.Floor((stop - start) / step + 1e-9);
            bool fits = steps >= 0 && steps + points.Count < MaxPoints;
            if (!fits)
                return null;
            points.AddRange(Enumerable.Range(0, (int)steps + 1).Select(i => Math.Round(start + i * step, 9) + 0.0));
        }

        return points.TrueForAll(snr => snr is >= Limits.MinSnrDb and <= Limits.MaxSnrDb) ? [.. points.Distinct()] : null;
    }
}
