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
/// The frequency-differential paper's approximation for high SNR, with no change of channel from one group of tones to the next:
/// P = C(2n − 1, n)·(Πλ)^(−N)·(ρ/2)^(−n), for diversity n = G·K·M·N. It is summed over all pairs of codewords, by their differing bits.
/// </summary>
internal static class PairwiseErrors
{
    /// <summary>The bit error rate of a jointly coded <c>fdiff</c> mode on a clustered channel.</summary>
    public static double Ber(LinkMode mode, int receiveAntennas, ChannelModel model, double snrDb)
    {
        int g = mode.Parameters.G, length = g * mode.Parameters.K * mode.TransmitAntennas, diversity = length * receiveAntennas;
        var code = CyclicCode.For(length * mode.Modulation.BitsPerTone(), length);

        // Every element of two codewords differs, so the eigenvalues multiply to det(R)^(K·M)·Π|v − v′|².
        double correlation = Math.Pow(Matrix<Complex>.Build.Dense(g, g, (u, v) => Correlation(SalehValenzuela.For(model), u - v)).Determinant().Real, length / g);
        double Term(int sent, int taken) => BitOperations.PopCount((uint)(sent ^ taken)) * Math.Pow(
            Enumerable.Range(0, length).Aggregate(correlation, (product, e) => product * (code.Element(CyclicCode.Codeword(sent), e) - code.Element(CyclicCode.Codeword(taken), e)).Power()),
            -receiveAntennas);
        double sum = Enumerable.Range(0, code.Size).Sum(sent => Enumerable.Range(0, code.Size).Where(taken => taken != sent).Sum(taken => Term(sent, taken)));
        return SpecialFunctions.Binomial(2 * diversity - 1, diversity) * Math.Pow(Math.Pow(10, snrDb / 10) / 2, -diversity) * sum / (code.Size * code.Bits);
    }

    // Between tones so many apart: (Λ + a)/a · (λ + b)/b, with a = 1/Γ + j2πΔf and b = 1/γ + j2πΔf, scaled to 1 at no distance.
    private static Complex Correlation(SalehValenzuela model, int tones)
    {
        Complex Sum(int apart)
        {
            var spin = new Complex(0, Math.Tau * apart * ChannelRealization.BandRateGhz / Numerology.FftSize);
            return (1 + model.ClustersPerNs / (1 / model.ClusterDecayNs + spin)) * (1 + model.RaysPerNs / (1 / model.RayDecayNs + spin));
        }

        return Sum(tones) / Sum(0);
    }
}
