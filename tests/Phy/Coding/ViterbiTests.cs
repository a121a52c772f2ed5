using CsCheck;
using Uwb.Sdr.Phy.Coding;

namespace Uwb.Sdr.Tests;

[Trait("Category", "Kernel")]
public class ViterbiTests
{
    [Fact]
    public void The_encoder_is_the_textbook_shift_register() => Gen.Byte.Array[1, 40].ForAll(30, data =>
    {
        byte[] coded = new byte[4 * 8 * data.Length];
        ConvolutionalCode.Encode(data, coded);
        Assert.Equal(PlainCode.Encode(PlainCode.Bits(data)), coded.Where((_, i) => i % 4 < 3).Select(b => (int)b));
    });

    // The published free distance of the K = 7 code with generators 133, 165 and 171.
    [Fact]
    public void The_free_distance_is_15()
    {
        byte[] coded = new byte[4 * 24];
        Assert.Equal(15, Enumerable.Range(1, 4095).Min(message =>
        {
            ConvolutionalCode.Encode(BitConverter.GetBytes(message), coded);
            return coded.Sum(b => b);
        }));
    }

    [Fact]
    public void Every_kernel_finds_a_path_as_good_as_the_plain_decoder_does() =>
        Gen.Select(Gen.Int[1, 300], Gen.Int[0, 3], Gen.Int).ForAll(60, test =>
        {
            (int bytes, int rateIndex, int seed) = test;
            var rate = (CodeRate)rateIndex;
            (_, double[] noisy) = Noisy(new Random(seed), bytes, rate, ebN0Db: 3);
            double[] soft = [.. noisy.Select(x => Math.Round(Math.Clamp(14 * x, -80, 80)))];
            double Score(int[] bits) => PlainCode.Encode(bits).Zip(soft, (bit, x) => (2 * bit - 1) * x).Sum();

            double best = Score(PlainCode.Decode(soft));
            var decoder = new ViterbiDecoder();
            Span<sbyte> input = decoder.Begin(rate, soft.Length / 3, soft.Length / 3);
            for (int i = 0; i < soft.Length; i++)
                input[i / 3 * 4 + i % 3] = (sbyte)soft[i];

            byte[] portable = new byte[bytes];
            byte[] other = new byte[bytes];
            decoder.Decode<Trellis128>(portable);
            Assert.Equal(best, Score([.. PlainCode.Bits(portable), 0, 0, 0, 0, 0, 0]));
            decoder.Decode(other);
            Assert.Equal(portable, other);
        });

    [Fact]
    public void Soft_bits_so_strong_that_the_costs_saturate_still_decode() => Gen.Byte.Array[200, 600].ForAll(10, data =>
    {
        int[] coded = [.. PlainCode.Encode([.. PlainCode.Bits(data), 0, 0, 0, 0, 0, 0])];
        var decoder = new ViterbiDecoder();
        Span<sbyte> input = decoder.Begin(CodeRate.OneThird, coded.Length / 3, coded.Length / 3);
        for (int i = 0; i < coded.Length; i++)
            input[i / 3 * 4 + i % 3] = (sbyte)((2 * coded[i] - 1) * ViterbiDecoder.MaxSoftBit);

        byte[] decoded = new byte[data.Length];
        decoder.Decode(decoded);
        Assert.Equal(data, decoded);
    });

    [Theory]
    [InlineData(CodeRate.OneThird, 2.0)]
    [InlineData(CodeRate.Half, 2.3)]
    [InlineData(CodeRate.ThreeQuarters, 3.3)]
    public void Byte_metrics_lose_less_than_a_tenth_of_a_decibel(CodeRate rate, double ebN0Db)
    {
        int ours = 0;
        int plain = 0;
        var decoder = new ViterbiDecoder();
        for (int seed = 0; seed < 25; seed++)
        {
            (int[] bits, double[] weaker) = Noisy(new Random(seed), 1000, rate, ebN0Db - 0.1);
            plain += PlainCode.Decode(weaker).Zip(bits).Count(pair => pair.First != pair.Second);

            (_, double[] soft) = Noisy(new Random(seed), 1000, rate, ebN0Db);
            float[] padded = [.. soft.Chunk(3).SelectMany(step => step.Append(0)).Select(x => (float)x)];
            float meanMagnitude = (float)soft.Where(x => x != 0).Average(Math.Abs);
            Span<sbyte> input = decoder.Begin(rate, bits.Length, bits.Length);
            SoftQuantizer.Quantize(padded, SoftQuantizer.Scale(meanMagnitude), hard: false, input);
            byte[] decoded = new byte[1000];
            decoder.Decode(decoded);
            ours += PlainCode.Bits(decoded).Zip(bits).Count(pair => pair.First != pair.Second);
        }

        Assert.InRange(ours, 100, plain);
    }

    [Fact]
    public void Quantizing_rounds_clamps_and_erases_at_every_length()
    {
        float[] values = [0.26f, -0.26f, 1000, -1000, float.NaN, 0, 3.1f];
        sbyte[] soft = [1, -1, 80, -80, 0, 0, 6];
        sbyte[] hard = [16, -16, 16, -16, 0, 0, 16];
        for (int length = 0; length < 140; length++)
        {
            float[] input = [.. Enumerable.Range(0, length).Select(i => values[i % 7])];
            sbyte[] output = new sbyte[length];
            SoftQuantizer.Quantize(input, 2, hard: false, output);
            Assert.Equal(Enumerable.Range(0, length).Select(i => soft[i % 7]), output);
            SoftQuantizer.Quantize(input, 2, hard: true, output);
            Assert.Equal(Enumerable.Range(0, length).Select(i => hard[i % 7]), output);
        }
    }

    private static (int[] Bits, double[] Soft) Noisy(Random random, int bytes, CodeRate rate, double ebN0Db)
    {
        int[] bits = [.. Enumerable.Range(0, 8 * bytes).Select(_ => random.Next(2)), 0, 0, 0, 0, 0, 0];
        double codeRate = 15.0 / Enumerable.Range(0, 45).Count(i => PlainCode.Keeps(rate, i));
        double deviation = Math.Sqrt(1 / (codeRate * Math.Pow(10, ebN0Db / 10)));
        bool[] kept = [.. Enumerable.Range(0, 45).Select(i => PlainCode.Keeps(rate, i))];
        return (bits, [.. PlainCode.Encode(bits).Select((bit, i) => kept[i % 45] ? 2 * bit - 1 + deviation * random.Gaussian().Real : 0)]);
    }
}
