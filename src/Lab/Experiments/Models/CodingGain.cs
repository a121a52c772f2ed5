using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.SpaceTime.Sfbc;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Lab.Experiments.Models;

/// <summary>The space-frequency code's coding gain on a channel of equal taps: the paper's formulas, and a search of every pair of codewords.</summary>
internal static class CodingGain
{
    /// <summary>(Π over n below K of (⌊(L − 1 − n)/K⌋ + 1)·K)^(1/K)·Δ²/β², for K up to L. At K = L that is L·Δ²/β².</summary>
    public static double Formula(LinkMode mode, int taps)
    {
        int k = mode.Parameters.K, size = k * mode.TransmitAntennas;
        double beta = mode.Parameters.Precoder == Precoder.General ? 1 / (Math.Pow(2, 1.0 / size) - 1) : size;
        double distance = Differences(mode.Modulation).Select(difference => difference.Power()).Where(power => power > 0).Min();
        return Math.Pow(Enumerable.Range(0, k).Aggregate(1.0, (product, n) => product * ((taps - 1 - n) / k + 1) * k), 1.0 / k) * distance / beta;
    }

    /// <summary>
    /// The least, over all differences of two codewords, of the geometric mean of the eigenvalues that are not zero.
    /// And the paper's bounds on it for K above L: the least of K·min|θᵀe|², and the least of K·max|θᵀe|².
    /// </summary>
    public static (double Gain, double Low, double High) Search(LinkMode mode, int taps)
    {
        int antennas = mode.TransmitAntennas, k = mode.Parameters.K, size = antennas * k;
        Matrix<Complex> precoder = Matrix<Complex>.Build.DenseOfRowMajor(size, size, VandermondePrecoder.Build(mode.Parameters.Precoder, size));
        float[] frequencies = ToneModel.Across(size, Groups(mode)).Frequencies;
        Complex[] differences = Differences(mode.Modulation);
        double gain = double.MaxValue;
        double low = double.MaxValue;
        double high = double.MaxValue;
        for (int index = 1; index < Math.Pow(differences.Length, size); index++)
        {
            var error = precoder * MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.Dense(size, i => differences[index / (int)Math.Pow(differences.Length, i) % differences.Length]);

            // A row for each tone, and a column for each tap of each antenna.
            Matrix<Complex> seen = Matrix<Complex>.Build.Dense(size, antennas * taps, (element, path) =>
                element % antennas == path % antennas ? error[element] * Phasor.FromTurns(-frequencies[Groups(mode).Tone(0, element)] * (path / antennas)) : 0);
            Matrix<Complex> gram = k <= taps ? seen.ConjugateTransposeAndMultiply(seen) : seen.ConjugateTransposeThisAndMultiply(seen);
            gain = Math.Min(gain, Math.Pow(gram.Determinant().Magnitude, 1.0 / gram.RowCount));
            low = Math.Min(low, k * error.Min(element => element.Power()));
            high = Math.Min(high, k * error.Max(element => element.Power()));
        }

        return (gain, low, high);
    }

    private static PrecodedGroups Groups(LinkMode mode) => ((SpaceFrequencyCode)mode.Code).Groups;

    // Zero comes first.
    private static Complex[] Differences(Modulation modulation) =>
        [.. Constellation.Points(modulation).SelectMany(a => Constellation.Points(modulation).Select(b => a - b)).Distinct()];
}
