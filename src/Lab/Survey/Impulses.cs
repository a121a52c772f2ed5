using Uwb.Sdr.Phy.Receiving;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Lab.Survey;

/// <summary>
/// Takes a snapshot's power envelope, and finds the bursts that are shorter than a symbol and far above all that is
/// around them: their places, energy and length.
/// </summary>
internal sealed class Impulses
{
    private const int Step = RawPower.Step;
    private const int MaxSteps = 8;

    // Narrow noise, whose power is exponential, passes this many times its 80th percentile once in e¹⁰ steps.
    private const double Threshold = 6;

    // Steps on each side that give the level around: eight slots.
    private const int Around = 82;

    private readonly List<(int Start, int End)> _places = [];

    /// <summary>Searches an envelope.</summary>
    /// <param name="envelope">The power in each <see cref="RawPower.Step"/>.</param>
    /// <param name="least">The least that the level around is taken to be.</param>
    public Impulses(float[] envelope, double least)
    {
        Positions = envelope.Length * Step;
        double typical = Math.Max(Quantile.OfCopy(envelope, 0.5), least);
        for (int step = Around / 4; step < envelope.Length - Around / 4 - MaxSteps; step++)
        {
            if (envelope[step] > Threshold * typical)
                step = Examine(envelope, step);
        }
    }

    /// <summary>The positions that each covers.</summary>
    public IReadOnlyList<(int Start, int End)> Places => _places;

    /// <summary>The positions searched.</summary>
    public int Positions { get; }

    /// <summary>Their power above the level around them, summed over the positions.</summary>
    public double Energy { get; private set; }

    /// <summary>The positions for which they were on.</summary>
    public double Length { get; private set; }

    // Returns the last step dealt with.
    private int Examine(float[] envelope, int first)
    {
        ReadOnlySpan<float> before = envelope.AsSpan(Math.Max(first - Around, 0)..first);
        ReadOnlySpan<float> after = envelope.AsSpan((first + MaxSteps)..Math.Min(first + MaxSteps + Around, envelope.Length));
        double around = Math.Max(Quantile.OfCopy(before, 0.8), Quantile.OfCopy(after, 0.8));
        if (envelope[first] <= Threshold * around)
            return first;

        int end = first;
        while (end < envelope.Length && envelope[end] > Threshold * around / 2)
            end++;
        if (end - first > MaxSteps)
            return end;

        // Steps that an impulse only partly fills count for their share: (Σp)²/Σp² is the length of a flat burst.
        double sum = 0;
        double squares = 0;
        for (int step = first - 1; step <= end; step++)
        {
            double excess = Math.Max(envelope[step] - around, 0);
            sum += excess;
            squares += excess * excess;
        }

        Energy += sum * Step;
        Length += sum * sum / squares * Step;
        _places.Add(((first - 1) * Step, (end + 1) * Step));
        return end;
    }
}
