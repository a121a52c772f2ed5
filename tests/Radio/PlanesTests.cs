using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Tests;

[Trait("Category", "Kernel")]
public class PlanesTests
{
    [Theory]
    [InlineData(0, 200, 0)]
    [InlineData(3, 200, 77)]
    [InlineData(0, 5, 150)]
    [InlineData(5, 0, 150)]
    public void Planes_are_copied_as_an_array_is_even_where_the_ranges_overlap(int from, int to, int count)
    {
        float[] expected = [.. Enumerable.Range(0, 300).Select(i => (float)i)];
        float[] actual = [.. expected];
        Array.Copy(expected, from, expected, to, count);
        Planes.Copy(actual.AsSpan(from, count), actual.AsSpan(to));
        Assert.Equal(expected, actual);
    }
}
