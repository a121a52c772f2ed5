using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Tests;

public class ScramblerTests
{
    // ECMA-368's rule, x[n] = x[n − 14] ⊕ x[n − 15], and the first 16 bits that it gives for each seed.
    [Theory]
    [InlineData(0, 0x0008)]
    [InlineData(1, 0x0004)]
    [InlineData(2, 0x000E)]
    [InlineData(3, 0x0002)]
    public void The_scrambler_starts_as_the_standard_says_and_follows_its_rule(int seed, int first16)
    {
        byte[] bytes = new byte[5000];
        Scrambler.Apply(seed, bytes);
        int[] x = PlainCode.Bits(bytes);
        Assert.Equal(first16, x.Take(16).Aggregate((word, bit) => 2 * word + bit));
        Assert.Equal(Enumerable.Range(15, x.Length - 15).Select(n => x[n - 14] ^ x[n - 15]), x.Skip(15));
    }
}
