using System.Numerics;
using System.Runtime.InteropServices;

namespace Uwb.Sdr.Loopback;

/// <summary>One path between two antennas.</summary>
internal record struct Ray(double DelayNs, Complex Gain);

/// <summary>The IEEE 802.15.3a model: clusters and rays arrive as Poisson processes, with log-normal sizes and random signs.</summary>
internal sealed record SalehValenzuela(double ClustersPerNs, double RaysPerNs, double ClusterDecayNs, double RayDecayNs, bool LineOfSight)
{
    // 3.3941 dB, as the deviation of the natural logarithm of an amplitude.
    private const double FadingNepers = 3.3941 * 0.11512925464970229;
    private const int DecayTimes = 10;

    private static readonly SalehValenzuela[] Models =
    [
        new(0.0233, 2.5, 7.1, 4.3, LineOfSight: true),
        new(0.4, 0.5, 5.5, 6.7, LineOfSight: false),
        new(0.0667, 2.1, 14, 7.9, LineOfSight: false),
        new(0.0667, 2.1, 24, 12, LineOfSight: false),
    ];

    public static SalehValenzuela For(ChannelModel model) => Models[model - ChannelModel.Cm1];

    /// <summary>Replaces <paramref name="paths"/> with a realisation of unit energy. The first is the earliest.</summary>
    /// <param name="rng">The source of chance.</param>
    /// <param name="paths">The result.</param>
    /// <param name="rayleigh">Make each gain complex Gaussian about its mean power. Those powers then sum to 1.</param>
    public void Draw(Rng rng, List<Ray> paths, bool rayleigh = false)
    {
        double Fade() => rayleigh ? 0 : FadingNepers * rng.NextGaussian();

        paths.Clear();
        double energy = 0, cluster = LineOfSight ? 0 : rng.NextExponential(ClustersPerNs) % (DecayTimes * ClusterDecayNs);
        for (; cluster < DecayTimes * ClusterDecayNs; cluster += rng.NextExponential(ClustersPerNs))
        {
            double clusterLevel = Fade() - cluster / (2 * ClusterDecayNs);
            for (double ray = 0; ray < DecayTimes * RayDecayNs; ray += rng.NextExponential(RaysPerNs))
            {
                double size = Math.Exp(clusterLevel + Fade() - ray / (2 * RayDecayNs));
                paths.Add(new Ray(cluster + ray, rayleigh ? size * rng.NextComplexGaussian() : (rng.NextBits() & 1) == 0 ? size : -size));
                energy += size * size;
            }
        }

        foreach (ref Ray path in CollectionsMarshal.AsSpan(paths))
            path.Gain /= Math.Sqrt(energy);
    }
}
