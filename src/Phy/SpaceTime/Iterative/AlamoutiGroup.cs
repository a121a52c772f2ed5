namespace Uwb.Sdr.Phy;

/// <summary>
/// The 24 matrices that products of Alamouti blocks of QPSK can be. With (a + jb, c + jd) for its first row, a block is the unit quaternion
/// (a, b, c, d). Elements 0 to 15 are the blocks themselves, ±½ in each place by the label's bits; 16 to 23 are ∓1 in one place.
/// </summary>
internal static class AlamoutiGroup
{
    public const int Order = 24, Labels = 16, Bits = 4;

    private static readonly (Complex First, Complex Second)[] Elements = [.. Enumerable.Range(0, Order).Select(element =>
    {
        double Place(int i) => element < Labels ? (element >> i & 1) - 0.5 : (element - Labels) / 2 == i ? 2 * (element & 1) - 1 : 0;
        return (new Complex(Place(0), Place(1)), new Complex(Place(2), Place(3)));
    })];

    /// <summary>At 16·w + s, the element S·W.</summary>
    public static readonly byte[] Next = [.. Elements.SelectMany(w => Elements.Take(Labels).Select(s => (byte)Array.IndexOf(
        Elements, (s.First * w.First - s.Second * Complex.Conjugate(w.Second), s.First * w.Second + s.Second * Complex.Conjugate(w.First)))))];

    /// <summary>At 16·w + s, the element that S takes to W.</summary>
    public static readonly byte[] Previous = [.. Enumerable.Range(0, Order * Labels).Select(i => (byte)Enumerable.Range(0, Order).Single(from => Next[Labels * from + i % Labels] == i / Labels))];

    /// <summary>For each element q, exp(2·⟨x, q⟩).</summary>
    public static void Weigh(ReadOnlySpan<Vector<float>> x, Span<Vector<float>> weights)
    {
        weights[0] = Vector<float>.One;
        for (int place = 0; place < Bits; place++)
        {
            Vector<float> up = Vector.Exp(x[place]), down = Vector<float>.One / up;
            (weights[Labels + 2 * place], weights[Labels + 2 * place + 1]) = (down * down, up * up);
            for (int label = 0; label < 1 << place; label++)
                (weights[label | 1 << place], weights[label]) = (weights[label] * up, weights[label] * down);
        }
    }

    /// <summary>The mean of one place under some weights, times their sum.</summary>
    public static Vector<float> Moment(ReadOnlySpan<Vector<float>> weights, int place)
    {
        Vector<float> sum = default;
        for (int label = 0, mask = 1 << place; label < Labels; label = (label + mask + 1) & ~mask)
            sum += weights[label + mask] - weights[label];
        return sum * 0.5f + weights[Labels + 2 * place + 1] - weights[Labels + 2 * place];
    }
}
