using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;

namespace Uwb.Sdr.Tests;

/// <summary>The constellations as tables. Bit b of a label is plane b; for DCM, bits 2 and 3 are the planes of the upper tone.</summary>
internal static class PlainConstellation
{
    private static readonly int[] Psk8Sixteenths = [11, 13, 5, 3, 9, 15, 7, 1];
    private static readonly int[] Qam16Levels = [-3, 3, -1, 1];

    public static int Bits(Modulation modulation) => modulation == Modulation.Dcm ? 4 : modulation.BitsPerTone();

    /// <summary>The point on each tone that a label covers: one, or two for DCM.</summary>
    public static Complex[] Points(Modulation modulation, int label)
    {
        var first = new Complex(2 * (label & 1) - 1, (label & 2) - 1);
        var second = new Complex((label >> 1 & 2) - 1, (label >> 2 & 2) - 1);
        return modulation switch
        {
            Modulation.Bpsk => [first.Real],
            Modulation.Qpsk => [first / Math.Sqrt(2)],
            Modulation.Psk8 => [Complex.FromPolarCoordinates(1, Math.Tau * Psk8Sixteenths[label] / 16)],
            Modulation.Qam16 => [new Complex(Qam16Levels[label & 3], Qam16Levels[label >> 2]) / Math.Sqrt(10)],
            _ => [(2 * first + second) / Math.Sqrt(10), (first - 2 * second) / Math.Sqrt(10)],
        };
    }

    public static ref float Bit(SoftGrid grid, Modulation modulation, int symbol, int tone, int bit) =>
        ref modulation == Modulation.Dcm ? ref grid[symbol, bit % 2].At(tone + bit / 2 * 50) : ref grid[symbol, bit].At(tone);

    /// <summary>The max-log LLR: the best score with a bit set, less the best with it clear.</summary>
    public static double MaxLog(double[] scores, int bit) =>
        scores.Where((_, label) => (label >> bit & 1) == 1).Max() - scores.Where((_, label) => (label >> bit & 1) == 0).Max();
}
