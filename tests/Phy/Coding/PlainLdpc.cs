using Uwb.Sdr.Phy.Coding.Ldpc;

namespace Uwb.Sdr.Tests;

/// <summary>One LDPC code, a bit at a time and in floating point, with nothing shared with the product but the base matrix.</summary>
internal sealed class PlainLdpc(LdpcMatrix matrix)
{
    /// <summary>The bits that each parity check adds up.</summary>
    public int[][] Checks { get; } =
    [
        .. matrix.Layers.SelectMany(layer => Enumerable.Range(0, matrix.Z)
            .Select(row => layer.Select(block => block.Column * matrix.Z + (row + block.Shift) % matrix.Z).ToArray())),
    ];

    public static LdpcMatrix Matrix(int length, double rate) =>
        LdpcTables.All.Single(each => each.Length == length && each.InformationBits == (int)Math.Round(rate * length));

    /// <summary>Solves the checks for the parity by Gaussian elimination, which assumes nothing of their structure.</summary>
    public int[] Encode(int[] information)
    {
        int k = information.Length;
        BigInteger Term(int bit) => bit < k ? information[bit] : BigInteger.One << (bit - k + 1);
        BigInteger[] rows = [.. Checks.Select(check => check.Aggregate(BigInteger.Zero, (sum, bit) => sum ^ Term(bit)))];
        for (int unknown = 0; unknown < rows.Length; unknown++)
        {
            BigInteger mask = BigInteger.One << (unknown + 1);
            int pivot = Array.FindIndex(rows, unknown, row => !(row & mask).IsZero);
            (rows[unknown], rows[pivot]) = (rows[pivot], rows[unknown]);
            for (int row = 0; row < rows.Length; row++)
            {
                if (row != unknown && !(rows[row] & mask).IsZero)
                    rows[row] ^= rows[unknown];
            }
        }

        return [.. information, .. rows.Select(row => row.IsEven ? 0 : 1)];
    }

    /// <summary>Layered sum-product decoding of LLRs that are positive for 0. It returns the posteriors.</summary>
    public double[] Decode(double[] llrs, int iterations)
    {
        const double Sure = 1 - 1e-12;
        double[] posteriors = [.. llrs];
        double[][] messages = [.. Checks.Select(check => new double[check.Length])];
        double[] halves = new double[LdpcMatrix.Columns];
        for (int iteration = 0; iteration < iterations && !Checks.All(check => Holds(check, posteriors)); iteration++)
        {
            foreach ((int[] check, double[] message) in Checks.Zip(messages))
            {
                double product = 1;
                for (int edge = 0; edge < check.Length; edge++)
                {
                    posteriors[check[edge]] -= message[edge];
                    halves[edge] = Math.Tanh(posteriors[check[edge]] / 2);
                    product *= halves[edge];
                }

                for (int edge = 0; edge < check.Length; edge++)
                {
                    message[edge] = 2 * Math.Atanh(Math.Clamp(product / halves[edge], -Sure, Sure));
                    posteriors[check[edge]] += message[edge];
                }
            }
        }

        return posteriors;
    }

    private static bool Holds(int[] check, double[] posteriors) => check.Count(bit => posteriors[bit] < 0) % 2 == 0;
}
