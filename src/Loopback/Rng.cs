using System.Numerics;

namespace Uwb.Sdr.Loopback;

/// <summary>SplitMix64: a seeded generator whose numbers are the same on every runtime, and which is cheap to start anywhere.</summary>
internal sealed class Rng(ulong seed, ulong stream = 0)
{
    private ulong _state = Mix(seed, stream);
    private double? _spare;

    /// <summary>A seed for one of many independent streams.</summary>
    public static ulong Mix(ulong seed, ulong stream) => Scramble(Scramble(seed + 0x9E3779B97F4A7C15) + stream);

    public ulong NextBits() => Scramble(_state += 0x9E3779B97F4A7C15);

    /// <summary>Uniform, strictly between 0 and 1.</summary>
    public double NextUniform() => ((NextBits() >> 12) + 0.5) / (1L << 52);

    public double NextExponential(double rate) => -Math.Log(NextUniform()) / rate;

    public Complex NextPhasor() => Complex.FromPolarCoordinates(1, Math.Tau * NextUniform());

    /// <summary>Circular Gaussian of unit power.</summary>
    public Complex NextComplexGaussian() => NextPhasor() * Math.Sqrt(NextExponential(1));

    /// <summary>Gaussian of unit variance, by Marsaglia's polar method, which gives two at a time.</summary>
    public double NextGaussian()
    {
        if (_spare is double spare)
        {
            _spare = null;
            return spare;
        }

        double x, y, square;
        do
            (x, y) = (2 * NextUniform() - 1, 2 * NextUniform() - 1);
        while ((square = x * x + y * y) >= 1);
        double scale = Math.Sqrt(-2 * Math.Log(square) / square);
        _spare = y * scale;
        return x * scale;
    }

    private static ulong Scramble(ulong x)
    {
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9;
        x = (x ^ x >> 27) * 0x94D049BB133111EB;
        return x ^ x >> 31;
    }
}
