using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime.Sfbc;

/// <summary>
/// The precoders Θ[r, c] = αᵣ^c / ψ under which two different blocks of QAM points differ in every element, with ψ chosen
/// for unit power: the rate-one-sfbc paper, eq. (5). Its three choices of the αᵣ are the primitive roots of unity of some
/// order (cyclotomic), the roots of xⁿ = j (unitary) and the roots of xⁿ = 1 + j (general).
/// </summary>
internal static class VandermondePrecoder
{
    /// <summary>The family to use at a size.</summary>
    /// <exception cref="ArgumentException">The family asked for has no member of that size.</exception>
    public static Precoder Resolve(Precoder family, int size) => family switch
    {
        Precoder.Auto => BestFamily(size),
        Precoder.Unitary when !BitOperations.IsPow2(size) =>
            throw new ArgumentException($"The unitary precoder needs antennas × K to be a power of two, not {size}."),
        Precoder.Cyclotomic when PrimitiveRoots(size) is null =>
            throw new ArgumentException($"No cyclotomic precoder has size {size}, antennas × K; use the general one."),
        _ => family,
    };

    /// <summary>The matrix, row by row.</summary>
    public static Complex[] Build(Precoder family, int size)
    {
        Complex[] roots = family switch
        {
            Precoder.Cyclotomic => PrimitiveRoots(size)!,
            Precoder.Unitary => RootsOf(Complex.ImaginaryOne, size),
            _ => RootsOf(new Complex(1, 1), size),
        };
        double norm = Math.Sqrt(Enumerable.Range(0, size).Sum(c => Math.Pow(roots[0].Magnitude, 2 * c)));
        return [.. roots.SelectMany(root => Enumerable.Range(0, size).Select(c => Complex.Pow(root, c) / norm))];
    }

    private static Precoder BestFamily(int size)
    {
        if (BitOperations.IsPow2(size))
            return Precoder.Unitary;
        return PrimitiveRoots(size) is null ? Precoder.General : Precoder.Cyclotomic;
    }

    // Every x with x^size = target.
    private static Complex[] RootsOf(Complex target, int size) =>
        [.. Enumerable.Range(0, size).Select(r => Complex.Pow(target, 1.0 / size) * Phasor.FromTurns((double)r / size))];

    // Those of the least order P, no multiple of 4, that has this many. Up to size 100, P is at most 5 times the size.
    private static Complex[]? PrimitiveRoots(int size)
    {
        int order = Enumerable.Range(size + 1, 4 * size).FirstOrDefault(order => order % 4 != 0 && Totient(order) == size);
        if (order == 0)
            return null;

        IEnumerable<int> exponents = Enumerable.Range(1, order).Where(i => BigInteger.GreatestCommonDivisor(i, order).IsOne);
        return [.. exponents.Select(i => Phasor.FromTurns((double)i / order))];
    }

    // Euler's φ(n) = n·Π(1 − 1/p), over the primes p that divide n.
    private static int Totient(int number)
    {
        int count = number;
        for (int prime = 2; prime * prime <= number; prime++)
        {
            if (number % prime != 0)
                continue;
            count -= count / prime;
            while (number % prime == 0)
                number /= prime;
        }

        return number > 1 ? count - count / number : count;
    }
}
