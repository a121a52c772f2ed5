using CsCheck;
using Uwb.Sdr.Phy.Coding;

namespace Uwb.Sdr.Tests;

/// <summary>The BCJR decoder against a brute-force sum.</summary>
public class BcjrDecoderTests
{
    [Fact]
    [Trait("Category", "Kernel")]
    public void The_soft_output_decoder_gives_what_a_sum_over_every_message_does() => Gen.Select(Gen.Int[1, 9], Gen.Int).ForAll(20, test =>
    {
        (int length, int seed) = test;
        int steps = length + 6;
        var random = new Random(seed);

        // The decoder has four places for each step: three coded bits, and one for a message bit.
        static int Place(int codedBit) => codedBit / 3 * 4 + codedBit % 3;
        float[] llrs = new float[4 * steps];
        for (int i = 0; i < 3 * steps; i++)
            llrs[Place(i)] = (float)(1.5 * random.Gaussian().Real);
        float[] extrinsic = new float[llrs.Length];
        new BcjrDecoder().Decode(CodeRate.OneThird, llrs, extrinsic);

        var words = new List<(int[] Message, int[] Coded, double Likelihood)>();
        for (int word = 0; word < 1 << length; word++)
        {
            int[] message = [.. Enumerable.Range(0, steps).Select(i => word >> i & 1)];
            int[] coded = PlainCode.Encode(message);
            double logLikelihood = coded.Select((bit, i) => bit * (double)llrs[Place(i)]).Sum();
            words.Add((message, coded, Math.Exp(logLikelihood)));
        }

        double PosteriorLlr(Func<int[], int[], int> bit)
        {
            double ones = words.Sum(word => bit(word.Message, word.Coded) * word.Likelihood);
            double zeros = words.Sum(word => (1 - bit(word.Message, word.Coded)) * word.Likelihood);
            return Math.Log(ones / zeros);
        }

        for (int i = 0; i < 3 * steps; i++)
        {
            double posterior = PosteriorLlr((_, coded) => coded[i]);
            if (Math.Abs(posterior) < 9)
                Near.Equal(posterior, extrinsic[Place(i)] + llrs[Place(i)], 0.01);
        }

        for (int i = 0; i < length; i++)
            Assert.Equal(PosteriorLlr((message, _) => message[i]) > 0, extrinsic[4 * (i + 6) + 3] > 0);
    });
}
