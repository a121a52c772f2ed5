using Uwb.Sdr.Phy.Iterative;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace Uwb.Sdr.Tests;

public class AlamoutiGroupTests
{
    [Fact]
    public void The_trellis_is_the_product_of_alamouti_matrices()
    {
        static Matrix Block(int element)
        {
            // The first 16 elements have ±1/2 in every coordinate, and the other 8 have ±1 in one.
            double Coordinate(int axis)
            {
                if (element < 16)
                    return (element >> axis & 1) - 0.5;
                return (element - 16) / 2 == axis ? 2 * (element & 1) - 1 : 0;
            }

            var a = new Complex(Coordinate(0), Coordinate(1));
            var b = new Complex(Coordinate(2), Coordinate(3));
            return Matrix.Build.DenseOfArray(new[,] { { a, b }, { -Complex.Conjugate(b), Complex.Conjugate(a) } });
        }

        for (int state = 0; state < 24; state++)
        {
            for (int label = 0; label < 16; label++)
            {
                int branch = 16 * state + label;
                Assert.Equal(0, (Block(label) * Block(state) - Block(AlamoutiGroup.Next[branch])).FrobeniusNorm());
                Assert.Equal(0, (Block(label) * Block(AlamoutiGroup.Previous[branch]) - Block(state)).FrobeniusNorm());
            }
        }
    }

    [Fact]
    public void Folded_sums_over_the_trellis_are_the_plain_sums()
    {
        var random = new Random(1);
        Vector<float>[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => new Vector<float>(random.NextSingle()))];
        Vector<float>[] labels = Draw(16);
        Vector<float>[] before = Draw(24);
        Vector<float>[] after = Draw(24);
        Vector<float>[] foldedLabels = Draw(16);
        Vector<float>[] foldedBefore = Draw(48);
        Vector<float>[] foldedAfter = Draw(48);
        Vector<float>[] result = Draw(24);
        AlamoutiGroup.FoldLabels(labels.AsSpan(), foldedLabels.AsSpan());
        AlamoutiGroup.Fold(before.AsSpan(), foldedBefore.AsSpan());
        AlamoutiGroup.Fold(after.AsSpan(), foldedAfter.AsSpan());
        var branches = new List<(int From, int Label, int To)>();
        for (int state = 0; state < 24; state++)
        {
            for (int label = 0; label < 16; label++)
                branches.Add((state, label, AlamoutiGroup.Next[16 * state + label]));
        }

        AlamoutiGroup.Advance(foldedLabels.AsSpan(), foldedBefore.AsSpan(), result.AsSpan());
        foreach (var into in branches.GroupBy(branch => branch.To))
            Near.Equal(2 * into.Sum(branch => labels[branch.Label][0] * before[branch.From][0]), result[into.Key][0], 1e-4);

        AlamoutiGroup.Retreat(foldedLabels.AsSpan(), foldedAfter.AsSpan(), result.AsSpan());
        foreach (var outOf in branches.GroupBy(branch => branch.From))
            Near.Equal(2 * outOf.Sum(branch => labels[branch.Label][0] * after[branch.To][0]), result[outOf.Key][0], 1e-4);

        AlamoutiGroup.Correlate(foldedBefore.AsSpan(), foldedAfter.AsSpan(), result.AsSpan());
        foreach (var labelled in branches.GroupBy(branch => branch.Label))
            Near.Equal(2 * labelled.Sum(branch => before[branch.From][0] * after[branch.To][0]), result[labelled.Key][0], 1e-4);
    }
}
