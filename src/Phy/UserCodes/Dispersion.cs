using System.Buffers.Binary;
using System.IO.Hashing;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>
/// A linear code as its dispersion matrices: X = Σ x[d]·A[d], where the axes x[2k] and x[2k + 1] are the real and imaginary parts
/// of point k, from 0. Each matrix has a row for each slot and a column for each antenna, and is held row by row.
/// </summary>
internal sealed class Dispersion(int slots, int antennas, Complex[][] matrices)
{
    /// <summary>A weight below this is taken for zero. It is ten times the rounding of the decoders' floats.</summary>
    public const double Tolerance = 1e-6;

    // The hash rounds to millionths, with the borders away from round numbers, so that no processor's last digit tips a value over.
    private const double HashSteps = 1e6, HashOffset = 0.381966;

    public int Slots { get; } = slots;

    public int Antennas { get; } = antennas;

    public int Entries => Slots * Antennas;

    public int Axes => matrices.Length;

    public int Points => Axes / 2;

    public ReadOnlySpan<Complex> this[int axis] => matrices[axis];

    public static bool IsZero(IEnumerable<double> weights) => weights.All(weight => Math.Abs(weight) < Tolerance);

    /// <summary>The code with unit power in a mean slot. Only BPSK, which uses half the axes, can need a scale of its own.</summary>
    public Dispersion ScaledFor(Modulation modulation)
    {
        double Energy(int axis) => matrices[axis].Sum(a => a.Power());
        double energy = Enumerable.Range(0, Points)
            .Sum(point => modulation == Modulation.Bpsk ? Energy(2 * point) : (Energy(2 * point) + Energy(2 * point + 1)) / 2);
        double scale = Math.Sqrt(Slots / energy);
        return new Dispersion(Slots, Antennas, [.. matrices.Select(matrix => matrix.Select(a => a * scale).ToArray())]);
    }

    /// <summary>The first entry that holds a point, if any does.</summary>
    public int? FirstEntryOf(int point) =>
        Enumerable.Range(0, Entries).Cast<int?>().FirstOrDefault(i => this[2 * point][i!.Value] != 0 || this[2 * point + 1][i.Value] != 0);

    /// <summary>
    /// The weights that give G[d, e] = Re tr(Hᴴ·A[d]ᴴ·A[e]·H) from the channel's correlations K = H·Hᴴ. For m ≤ n, weight
    /// 2·(m·Antennas + n) is that of Re K[m, n], and the next is that of Im K[m, n]. If all are zero, the two axes never interfere.
    /// </summary>
    public double[] Coupling(int first, int second)
    {
        ReadOnlySpan<Complex> a = this[first], b = this[second];
        double[] weights = new double[2 * Antennas * Antennas];
        for (int m = 0; m < Antennas; m++)
        {
            for (int n = m; n < Antennas; n++)
            {
                Complex sum = 0;
                for (int row = 0; row < Entries; row += Antennas)
                    sum += Complex.Conjugate(a[row + m]) * b[row + n] + Complex.Conjugate(b[row + m]) * a[row + n];
                weights[2 * (m * Antennas + n)] = m == n ? sum.Real / 2 : sum.Real;
                weights[2 * (m * Antennas + n) + 1] = m == n ? 0 : sum.Imaginary;
            }
        }

        return weights;
    }

    /// <summary>
    /// The first axis whose column of the real equivalent channel depends on those before it, on a generic channel to so many antennas.
    /// It is null if that channel has full column rank.
    /// </summary>
    public int? FirstHiddenAxis(int receiveAntennas)
    {
        List<Complex[]> basis = [];
        for (int axis = 0; axis < Axes; axis++)
        {
            // Gram-Schmidt, under the real inner product.
            Complex[] column = ThroughGenericChannel(axis, receiveAntennas);
            foreach (Complex[] unit in basis)
            {
                double overlap = column.Zip(unit, (a, b) => (a * Complex.Conjugate(b)).Real).Sum();
                for (int i = 0; i < column.Length; i++)
                    column[i] -= overlap * unit[i];
            }

            double length = Math.Sqrt(column.Sum(a => a.Power()));
            if (length < Tolerance)
                return axis;
            basis.Add([.. column.Select(a => a / length)]);
        }

        return null;
    }

    /// <summary>XXH64 of 32-bit little-endian integers: the slots, antennas, points and flag, then each matrix's rounded entries.</summary>
    public ulong Hash(bool isDifferential)
    {
        static int Rounded(double part) => (int)Math.Floor(part * HashSteps + HashOffset);
        IEnumerable<int> parts = matrices.SelectMany(matrix => matrix).SelectMany(a => new[] { Rounded(a.Real), Rounded(a.Imaginary) });
        int[] words = [Slots, Antennas, Points, isDifferential ? 1 : 0, .. parts];
        byte[] bytes = new byte[words.Length * sizeof(int)];
        for (int i = 0; i < words.Length; i++)
            BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(i * sizeof(int)), words[i]);
        return XxHash64.HashToUInt64(bytes);
    }

    // The fractions of the roots of distinct primes have no relation that a code could share. The diagonal keeps H far from singular.
    private static Complex GenericGain(int transmit, int receive)
    {
        ReadOnlySpan<int> primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53];
        double root = Math.Sqrt(primes[4 * transmit + receive]);
        return Phasor.FromTurns(root) * (0.5 + root % 1 + (transmit == receive ? 4 : 0));
    }

    private Complex[] ThroughGenericChannel(int axis, int receiveAntennas)
    {
        var received = new Complex[Slots * receiveAntennas];
        for (int entry = 0; entry < Entries; entry++)
        {
            for (int receive = 0; receive < receiveAntennas; receive++)
                received[entry / Antennas * receiveAntennas + receive] += this[axis][entry] * GenericGain(entry % Antennas, receive);
        }

        return received;
    }
}
