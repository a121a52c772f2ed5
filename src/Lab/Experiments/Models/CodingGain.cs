using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.SpaceTime.Sfbc;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Lab.Experiments.Models;

/// <summary>
/// The coding gain of an <c>sfbc</c> mode on a channel of L equal taps: by the rate-one-sfbc paper's eqs. (13) to (15),
/// and by a search of every pair of codewords.
/// </summary>
internal static class CodingGain
{
    /// <summary>
    /// Eq. (13), for K up to L: (Π over n below K of (⌊(L − 1 − n)/K⌋ + 1)·K)^(1/K)·Δ²/β², where Δ is the constellation's
    /// least distance. At K = L that is eq. (15), L·Δ²/β².
    /// </summary>
    public static double Formula(LinkMode mode, int taps)
    {
        int k = mode.Parameters.K;
        int size = k * mode.TransmitAntennas;
        double betaSquared = mode.Parameters.Precoder == Precoder.General ? 1 / (Math.Pow(2, 1.0 / size) - 1) : size;
        double deltaSquared = Differences(mode.Modulation).Select(difference => difference.Power()).Where(power => power > 0).Min();
        double product = 1;
        for (int n = 0; n < k; n++)
            product = product * ((taps - 1 - n) / k + 1) * k;
        return Math.Pow(product, 1.0 / k) * deltaSquared / betaSquared;
    }

    /// <summary>
    /// The least, over all differences of two codewords, of the geometric mean of the eigenvalues that are not zero.
    /// And eq. (14)'s bounds on it for K above L: the least of K·min|θᵀe|², and the least of K·max|θᵀe|².
    /// </summary>
    public static (double Gain, double Low, double High) Search(LinkMode mode, int taps)
    {
        int antennas = mode.TransmitAntennas;
        int k = mode.Parameters.K;
        int size = antennas * k;
        var precoder = Matrix<Complex>.Build.DenseOfRowMajor(size, size, VandermondePrecoder.Build(mode.Parameters.Precoder, size));
        float[] frequencies = ToneModel.Across(size, Groups(mode)).Frequencies;
        Complex[] differences = Differences(mode.Modulation);
        double gain = double.MaxValue;
        double low = double.MaxValue;
        double high = double.MaxValue;
        for (int index = 1; index < Math.Pow(differences.Length, size); index++)
        {
            // The index's digits, in base differences.Length, choose each symbol's difference.
            Complex Difference(int symbol) => differences[index / (int)Math.Pow(differences.Length, symbol) % differences.Length];
            var error = precoder * MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.Dense(size, Difference);

            // A row for each tone, and a column for each tap of each antenna.
            Complex Seen(int element, int path)
            {
                (int tap, int antenna) = Math.DivRem(path, antennas);
                float frequency = frequencies[Groups(mode).Tone(0, element)];
                return element % antennas == antenna ? error[element] * Phasor.FromTurns(-frequency * tap) : 0;
            }

            Matrix<Complex> seen = Matrix<Complex>.Build.Dense(size, antennas * taps, Seen);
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
