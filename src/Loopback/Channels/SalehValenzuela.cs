using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Uwb.Sdr.Loopback.Kernels;

namespace Uwb.Sdr.Loopback.Channels;

/// <summary>One path between two antennas.</summary>
internal record struct Ray(double DelayNs, Complex Gain);

/// <summary>
/// The IEEE 802.15.3a model. Its parameters go in, and the paths of one antenna pair come out. Clusters arrive at times T, and their
/// rays τ later, both as Poisson processes. A ray has a random sign and the amplitude exp(σ·n₁ + σ·n₂ − T/2Γ − τ/2γ), where the
/// Gaussian n₁ is its cluster's and n₂ its own, and Γ and γ are the two decay times. The whole is then scaled to unit energy.
/// </summary>
internal sealed record SalehValenzuela(double ClustersPerNs, double RaysPerNs, double ClusterDecayNs, double RayDecayNs, bool LineOfSight)
{
    // ln(10)/20.
    private const double NepersPerDb = 0.11512925464970229;

    // σ: the model's 3.3941 dB, as the deviation of the natural logarithm of an amplitude.
    private const double FadingNepers = 3.3941 * NepersPerDb;

    // Clusters and rays are drawn for this many decay times, by when their mean power has fallen by 43 dB.
    private const int DecayTimes = 10;

    // Rays are drawn this many at a time, so that their logarithms and exponentials are taken in vectors.
    private const int Batch = 128;

    // CM1 to CM4.
    private static readonly SalehValenzuela[] Models =
    [
        new(0.0233, 2.5, 7.1, 4.3, LineOfSight: true),
        new(0.4, 0.5, 5.5, 6.7, LineOfSight: false),
        new(0.0667, 2.1, 14, 7.9, LineOfSight: false),
        new(0.0667, 2.1, 24, 12, LineOfSight: false),
    ];

    private double LastClusterNs => DecayTimes * ClusterDecayNs;

    public static SalehValenzuela For(ChannelModel model) => Models[model - ChannelModel.Cm1];

    /// <summary>The delay of the first cluster: none with a line of sight, and otherwise the first of the Poisson arrivals.</summary>
    public double DrawFirstArrivalNs(Rng rng) => LineOfSight ? 0 : rng.NextExponential(ClustersPerNs) % LastClusterNs;

    /// <summary>Replaces <paramref name="paths"/> with a realisation of unit energy. The first is the earliest.</summary>
    /// <param name="rng">The random number generator.</param>
    /// <param name="paths">The result.</param>
    /// <param name="firstArrivalNs">From <see cref="DrawFirstArrivalNs"/>.</param>
    /// <param name="rayleigh">Make each gain complex Gaussian about its mean power. Those powers then sum to 1.</param>
    public void Draw(Rng rng, List<Ray> paths, double firstArrivalNs, bool rayleigh = false)
    {
        paths.Clear();
        double energy = 0;
        for (double clusterNs = firstArrivalNs; clusterNs < LastClusterNs; clusterNs += rng.NextExponential(ClustersPerNs))
            energy += AddCluster(rng, paths, clusterNs, rayleigh);

        double scale = 1 / Math.Sqrt(energy);
        foreach (ref Ray path in CollectionsMarshal.AsSpan(paths))
            path.Gain = new Complex(path.Gain.Real * scale, path.Gain.Imaginary * scale);
    }

    // Each gap between rays is −ln(u)/λ, so a ray's delay is −ln(the product of the u so far)/λ. Returns the cluster's energy.
    private double AddCluster(Rng rng, List<Ray> paths, double arrivalNs, bool rayleigh)
    {
        Span<double> delays = stackalloc double[Batch];
        Span<double> sizes = stackalloc double[Batch];
        Span<double> squares = stackalloc double[Batch];
        Span<Complex> factors = stackalloc Complex[Batch];
        double level = (rayleigh ? 0 : FadingNepers * rng.NextGaussian()) - arrivalNs / (2 * ClusterDecayNs);
        double product = 1;
        double lastProduct = Math.Exp(-RaysPerNs * DecayTimes * RayDecayNs);
        double energy = 0;
        while (product > lastProduct)
        {
            int count = 0;
            for (; count < Batch && product > lastProduct; count++)
            {
                (sizes[count], squares[count]) = rayleigh ? (0, 1) : rng.NextInDisc();
                factors[count] = rayleigh ? rng.NextComplexGaussian() : 1 - 2 * (int)(rng.NextBits() & 1);
                delays[count] = product;
                product *= rng.NextUniform();
            }

            TensorPrimitives.Log(delays[..count], delays);
            TensorPrimitives.Multiply(delays[..count], -1 / RaysPerNs, delays);
            ToSizes(sizes[..count], squares[..count], delays[..count], level);
            energy += TensorPrimitives.SumOfSquares<double>(sizes[..count]);

            CollectionsMarshal.SetCount(paths, paths.Count + count);
            Span<Ray> added = CollectionsMarshal.AsSpan(paths)[^count..];
            for (int i = 0; i < added.Length; i++)
                added[i] = new Ray(arrivalNs + delays[i], new Complex(factors[i].Real * sizes[i], factors[i].Imaginary * sizes[i]));
        }

        return energy;
    }

    // From a coordinate x in the unit disc to exp(level + σ·x·√(−2·ln s / s) − τ/2γ), in place.
    private void ToSizes(Span<double> values, ReadOnlySpan<double> squares, ReadOnlySpan<double> delaysNs, double level)
    {
        Span<double> scales = stackalloc double[values.Length];
        TensorPrimitives.Log(squares, scales);
        TensorPrimitives.Divide(scales, squares, scales);
        TensorPrimitives.Multiply(scales, -2 * FadingNepers * FadingNepers, scales);
        TensorPrimitives.Sqrt(scales, scales);
        TensorPrimitives.MultiplyAdd(values, scales, level, values);
        TensorPrimitives.MultiplyAdd(delaysNs, -1 / (2 * RayDecayNs), values, values);
        TensorPrimitives.Exp(values, values);
    }
}
