namespace Uwb.Sdr.Phy.Samples;

/// <summary>Some of the receive antennas, a bit for each. The others are treated as silent.</summary>
internal readonly record struct AntennaSet(int Bits)
{
    public int Count => BitOperations.PopCount((uint)Bits);

    public static AntennaSet All(int antennas) => new((1 << antennas) - 1);

    /// <summary>The sets to try when one antenna may be spoiling the rest: all but one, and then each alone.</summary>
    public static AntennaSet[] Fallbacks(int antennas)
    {
        IEnumerable<int> singles = Enumerable.Range(0, antennas > 1 ? antennas : 0).Select(antenna => 1 << antenna);
        IEnumerable<int> allButOne = singles.Select(single => All(antennas).Bits & ~single);
        return [.. allButOne.Union(singles).Select(bits => new AntennaSet(bits))];
    }

    public bool Has(int antenna) => ((Bits >> antenna) & 1) == 1;
}
