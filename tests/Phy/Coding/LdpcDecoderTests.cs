using System.Runtime.InteropServices;
using Uwb.Sdr.Phy.Coding.Ldpc;

namespace Uwb.Sdr.Tests;

/// <summary>The encoder and the 8-bit decoder alone, with BPSK in white noise.</summary>
[Trait("Category", "Kernel")]
public class LdpcDecoderTests
{
    public static TheoryData<int> Codes => [.. Enumerable.Range(0, LdpcTables.All.Length)];

    [Theory]
    [MemberData(nameof(Codes))]
    public void Every_codeword_meets_every_check_and_decodes_in_any_number_of_lanes(int code)
    {
        LdpcMatrix matrix = LdpcTables.All[code];
        int[][] checks = new PlainLdpc(matrix).Checks;
        var random = new Random(code);
        var decoder = new LdpcDecoder();
        foreach (int codewords in new[] { 1, 2, 7, 64, 3 })
        {
            byte[] bits = RandomCodewords(matrix, codewords, random);
            for (int word = 0; word < codewords; word++)
                Assert.All(checks, check => Assert.Equal(0, check.Sum(bit => bits[bit * codewords + word]) % 2));

            sbyte[] llrs = Quantized(Llrs(matrix, bits, ebN0Db: 5.5, random));
            Assert.NotEqual(0, Failures(llrs, bits, codewords));
            Assert.True(decoder.Decode(matrix, llrs));
            Assert.Equal(0, Failures(llrs, bits, codewords));
            Assert.InRange(decoder.Iterations, 1, 8);
        }
    }

    [Fact]
    public void Noise_alone_runs_every_iteration_and_is_not_called_a_codeword()
    {
        var random = new Random(1);
        var decoder = new LdpcDecoder();
        sbyte[] llrs = [.. Enumerable.Range(0, 3 * 648).Select(_ => (sbyte)random.Next(-31, 32))];
        Assert.False(decoder.Decode(PlainLdpc.Matrix(648, 0.5), llrs));
        Assert.Equal(LdpcDecoder.MaxIterations, decoder.Iterations);
    }

    [Theory]
    [InlineData(1 / 2.0, 1.4)]
    [InlineData(5 / 6.0, 3.4)]
    public void It_is_within_a_fifth_of_a_decibel_of_sum_product_in_floating_point(double rate, double ebN0Db)
    {
        const int Codewords = 200, Iterations = 20;
        LdpcMatrix matrix = PlainLdpc.Matrix(648, rate);
        var plain = new PlainLdpc(matrix);
        byte[] bits = RandomCodewords(matrix, Codewords, new Random(1));
        double[] llrs = Llrs(matrix, bits, ebN0Db, new Random(2));
        int plainFailures = Enumerable.Range(0, Codewords).Count(word =>
        {
            double[] posteriors = plain.Decode([.. Enumerable.Range(0, 648).Select(bit => llrs[bit * Codewords + word])], Iterations);
            return posteriors.Where((llr, bit) => llr < 0 != (bits[bit * Codewords + word] == 1)).Any();
        });

        int FailuresAt(double offsetDb)
        {
            sbyte[] quantized = Quantized(Llrs(matrix, bits, ebN0Db + offsetDb, new Random(2)));
            new LdpcDecoder().Decode(matrix, quantized, Iterations);
            return Failures(quantized, bits, Codewords);
        }

        Assert.InRange(plainFailures, FailuresAt(0.2) + 1, FailuresAt(-0.2) - 1);
    }

    // The first three are from aff3ct/error_rate_references. The others are where layered sum-product with 20 iterations loses 1%.
    // These curves fall by a factor of two in about a tenth of a decibel.
    [Theory]
    [InlineData(648, 5 / 6.0, 10, 3.5, 8.62e-2, 1000)]
    [InlineData(648, 5 / 6.0, 10, 4.0, 8.95e-3, 6000)]
    [InlineData(648, 5 / 6.0, 10, 4.5, 4.76e-4, 40_000)]
    [InlineData(1944, 1 / 2.0, LdpcDecoder.MaxIterations, 1.45, 1e-2, 3000)]
    [InlineData(1944, 2 / 3.0, LdpcDecoder.MaxIterations, 2.2, 1e-2, 3000)]
    [InlineData(1944, 3 / 4.0, LdpcDecoder.MaxIterations, 2.75, 1e-2, 3000)]
    [InlineData(1944, 5 / 6.0, LdpcDecoder.MaxIterations, 3.5, 1e-2, 3000)]
    public void Codewords_fail_at_the_reference_rates(int length, double rate, int iterations, double ebN0Db, double expected, int count)
    {
        const int Batch = 50;
        LdpcMatrix matrix = PlainLdpc.Matrix(length, rate);
        var random = new Random(1);
        var decoder = new LdpcDecoder();
        byte[] bits = RandomCodewords(matrix, Batch, random);
        int failures = 0;
        for (int done = 0; done < count; done += Batch)
        {
            sbyte[] llrs = Quantized(Llrs(matrix, bits, ebN0Db, random));
            decoder.Decode(matrix, llrs, iterations);
            failures += Failures(llrs, bits, Batch);
        }

        Assert.InRange((double)failures / count, expected / 2, expected * 2);
    }

    private static byte[] RandomCodewords(LdpcMatrix matrix, int codewords, Random random)
    {
        byte[] bits = [.. Enumerable.Range(0, matrix.Length * codewords).Select(_ => (byte)random.Next(2))];
        LdpcEncoder.Encode(matrix, codewords, bits);
        return bits;
    }

    private static double[] Llrs(LdpcMatrix matrix, byte[] bits, double ebN0Db, Random random)
    {
        double snr = Math.Pow(10, ebN0Db / 10) * matrix.InformationBits / matrix.Length;
        double[] llrs = new double[bits.Length];
        Span<Complex> pairs = MemoryMarshal.Cast<double, Complex>(llrs.AsSpan());
        for (int i = 0; i < pairs.Length; i++)
            pairs[i] = 4 * snr * (new Complex(1 - 2 * bits[2 * i], 1 - 2 * bits[2 * i + 1]) + random.Gaussian() / Math.Sqrt(snr));
        return llrs;
    }

    private static sbyte[] Quantized(double[] llrs) =>
        Array.ConvertAll(llrs, llr =>
            (sbyte)Math.Clamp(Math.Round(llr * LdpcDecoder.StepsPerLlr), -LdpcDecoder.MaxLlr, LdpcDecoder.MaxLlr));

    private static int Failures(sbyte[] posteriors, byte[] bits, int codewords)
    {
        bool[] failed = new bool[codewords];
        for (int i = 0; i < bits.Length; i++)
            failed[i % codewords] |= posteriors[i] < 0 != (bits[i] == 1);
        return failed.Count(isWrong => isWrong);
    }
}
