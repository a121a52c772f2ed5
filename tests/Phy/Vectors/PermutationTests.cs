using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

[Trait("Category", "Kernel")]
public class PermutationTests
{
    [Fact]
    public void Every_output_byte_is_its_source_or_zero()
    {
        var random = new Random(1);
        for (int length = 1; length < 700; length += 3)
        {
            // A source of −1 gives zero. The first output always has a real one.
            int DrawSource(int place) => Math.Max(random.Next(place == 0 ? 0 : -length / 4 - 1, 2 * length), -1);
            int[] sources = [.. Enumerable.Range(0, length).Select(DrawSource)];
            var permutation = new Permutation(sources);
            sbyte[] input = [.. Enumerable.Range(0, permutation.InputLength).Select(_ => (sbyte)random.Next(-128, 128))];
            sbyte[] output = [.. Enumerable.Repeat((sbyte)77, permutation.OutputLength)];
            permutation.Apply(input, output);
            Assert.Equal(sources.Select(source => source < 0 ? (sbyte)0 : input[source]), output.Take(length));
        }
    }
}
