using System.Numerics;
using System.Runtime.CompilerServices;

namespace Uwb.Sdr.Loopback.Kernels;

/// <summary>SplitMix64: a seeded generator whose numbers are the same on every runtime, and which is cheap to start anywhere.</summary>
internal sealed class Rng(ulong seed, ulong stream = 0)
{
    // The generator's increment: 2⁶⁴ over the golden ratio.
    private const ulong Gamma = 0x9E3779B97F4A7C15;

    private ulong _state = Mix(seed, stream);
    private (double Coordinate, double Square) _spare;

    /// <summary>A seed for one of many independent streams.</summary>
    public static ulong Mix(ulong seed, ulong stream) => Scramble(Scramble(seed + Gamma) + stream);

    public ulong NextBits()
    {
        _state += Gamma;
        return Scramble(_state);
    }

    /// <summary>Uniform, strictly between 0 and 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextUniform() => ((long)(NextBits() >> 12) + 0.5) / (1L << 52);

    public double NextExponential(double rate) => -Math.Log(NextUniform()) / rate;

    public Complex NextPhasor() => Complex.FromPolarCoordinates(1, Math.Tau * NextUniform());

    /// <summary>Circular Gaussian of unit power.</summary>
    public Complex NextComplexGaussian() => NextPhasor() * Math.Sqrt(NextExponential(1));

    /// <summary>Gaussian of unit variance, by Marsaglia's polar method.</summary>
    public double NextGaussian()
    {
        (double coordinate, double square) = NextInDisc();
        return coordinate * Math.Sqrt(-2 * Math.Log(square) / square);
    }

    /// <summary>What <see cref="NextGaussian"/> starts from: x, and next time y, of a point in the unit disc, with x² + y².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Coordinate, double Square) NextInDisc()
    {
        (double x, double square) = _spare;
        _spare = default;
        if (square > 0)
            return (x, square);

        double y;
        do
        {
            x = 2 * NextUniform() - 1;
            y = 2 * NextUniform() - 1;
            square = x * x + y * y;
        }
        while (square >= 1);
        _spare = (y, square);
        return (x, square);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Scramble(ulong x)
    {
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9;
        x = (x ^ x >> 27) * 0x94D049BB133111EB;
        return x ^ x >> 31;
    }
}
