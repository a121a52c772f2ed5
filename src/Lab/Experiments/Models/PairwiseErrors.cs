using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Loopback.Channels;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.SpaceTime.Fdiff;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Lab.Experiments.Models;

/// <summary>
/// The frequency-differential paper, eq. (37): the pairwise error probability at high SNR ρ, with no change of channel
/// from one group of tones to the next. P = C(2n − 1, n)·(Πλ)^(−N)·(ρ/2)^(−n), for diversity n = G·K·M·N, its eq. (38).
/// Summed over all pairs of codewords, by their differing bits, it gives a BER.
/// </summary>
internal static class PairwiseErrors
{
    /// <summary>The bit error rate of a jointly coded <c>fdiff</c> mode on a clustered channel.</summary>
    public static double Ber(LinkMode mode, int receiveAntennas, ChannelModel model, double snrDb)
    {
        int g = mode.Parameters.G;
        int length = g * mode.Parameters.K * mode.TransmitAntennas;
        int diversity = length * receiveAntennas;
        var code = CyclicCode.For(length * mode.Modulation.BitsPerTone(), length);

        // Every element of two codewords differs, so the eigenvalues multiply to det(R)^(K·M)·Π|v − v′|².
        var toneCorrelation = Matrix<Complex>.Build.Dense(g, g, (row, column) => Correlation(SalehValenzuela.For(model), row - column));
        double correlation = Math.Pow(toneCorrelation.Determinant().Real, length / g);
        double Term(int sent, int taken)
        {
            double eigenvalueProduct = correlation;
            for (int i = 0; i < length; i++)
            {
                Complex difference = code.Element(CyclicCode.Codeword(sent), i) - code.Element(CyclicCode.Codeword(taken), i);
                eigenvalueProduct *= difference.Power();
            }

            int wrongBits = BitOperations.PopCount((uint)(sent ^ taken));
            return wrongBits * Math.Pow(eigenvalueProduct, -receiveAntennas);
        }

        IEnumerable<int> words = Enumerable.Range(0, code.Size);
        double sum = words.Sum(sent => words.Where(taken => taken != sent).Sum(taken => Term(sent, taken)));
        double snr = Math.Pow(10, snrDb / 10);
        double scale = SpecialFunctions.Binomial(2 * diversity - 1, diversity) * Math.Pow(snr / 2, -diversity);
        return scale * sum / (code.Size * code.Bits);
    }

    // Between tones so many apart: (Λ + a)/a · (λ + b)/b, with a = 1/Γ + j2πΔf and b = 1/γ + j2πΔf, scaled to 1 at no distance.
    private static Complex Correlation(SalehValenzuela model, int tones)
    {
        Complex Sum(int apart)
        {
            var spin = new Complex(0, Math.Tau * apart * ChannelRealization.BandRateGhz / Numerology.FftSize);
            Complex clusters = 1 + model.ClustersPerNs / (1 / model.ClusterDecayNs + spin);
            Complex rays = 1 + model.RaysPerNs / (1 / model.RayDecayNs + spin);
            return clusters * rays;
        }

        return Sum(tones) / Sum(0);
    }
}
